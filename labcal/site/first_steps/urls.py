from django.urls import path

from labcal.site.first_steps import pages

app_name = "first-steps"
urlpatterns = [
    path(f"{name}/", page.as_view(), name=name)
    for name, page in {
        "laboratory": pages.LaboratoryStep,
        "scope": pages.ScopeStep,
        "people": pages.PeopleStep,
        "alone": pages.AloneStep,
        "method": pages.MethodStep,
        "reference": pages.ReferenceStep,
        "source": pages.SourceStep,
        "confirm": pages.ConfirmStep,
        "customer": pages.CustomerStep,
    }.items()
]
