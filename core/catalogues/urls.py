from django.urls import path

from core.catalogues import views

urlpatterns = [
    path("sites/<int:site_id>/catalogues/", views.index, name="catalogues"),
    path("sites/<int:site_id>/catalogues/<slug:slug>/", views.entries, name="catalogue"),
    path("sites/<int:site_id>/catalogues/<slug:slug>/new/", views.add, name="catalogue-add"),
    path("catalogues/<slug:slug>/<int:pk>/", views.edit, name="catalogue-entry"),
]
