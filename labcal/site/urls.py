from django.urls import include, path

from labcal.site.pages import appearance, converter, duplicates, home, manual, overview
from labcal.site.pages.validation import ValidationPage

urlpatterns = [
    path("", home.HomePage.as_view(), name="home"),
    path("search/", home.SearchPage.as_view(), name="search"),
    path("first-steps/", include("labcal.site.first_steps.urls")),
    path("work/", overview.WorkList.as_view(), name="work"),
    path("turnaround/", overview.TurnaroundList.as_view(), name="turnaround"),
    path("help/", manual.ContentsPage.as_view(), name="help"),
    path("help/<str:name>/", manual.ChapterPage.as_view(), name="help-chapter"),
    path("laboratory/appearance/", appearance.AppearancePage.as_view(), name="appearance"),
    path("validation/", ValidationPage.as_view(), name="validation"),
    path("twins/", duplicates.DuplicatesPage.as_view(), name="twins"),
    path("converter/", converter.ConverterPage.as_view(), name="converter"),
]
