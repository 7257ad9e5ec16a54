from django.urls import path

from instruments.termlists import pages

app_name = "termlists"
urlpatterns = [
    path("term-lists/", pages.TermLists.as_view(), name="term-lists"),
    path("term-lists/new/", pages.EditTermList.as_view(), name="add"),
    path("term-lists/<int:pk>/", pages.TermListPage.as_view(), name="term-list"),
    path("term-lists/<int:pk>/revise/", pages.EditTermList.as_view(), name="revise"),
    path("term-lists/<int:pk>/retire/", pages.RetireTermList.as_view(), name="retire"),
]
