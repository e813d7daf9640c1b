from django.urls import path

from assets import views

urlpatterns = [
    path("sites/<int:site_id>/assets/", views.tree, name="assets"),
    path("sites/<int:site_id>/assets/list/", views.asset_list, name="asset-list"),
    path("sites/<int:site_id>/assets/suggestions/", views.suggest, name="asset-suggestions"),
    path("sites/<int:site_id>/assets/new/", views.create, name="asset-create"),
    path("assets/<int:pk>/", views.overview, name="asset"),
    path("assets/<int:pk>/children/", views.children, name="asset-children"),
    path("assets/<int:pk>/edit/", views.edit, name="asset-edit"),
    path("assets/<int:pk>/retire/", views.retire, name="asset-retire"),
    path("assets/<int:pk>/reinstate/", views.reinstate, name="asset-reinstate"),
]
