from django.urls import path

from core.attachments import views

urlpatterns = [
    path("attachments/<int:pk>/", views.download, name="attachment"),
    path("attachments/<int:pk>/thumbnail/", views.download, {"thumbnail": True}, name="attachment-thumbnail"),
    path("attachments/<int:pk>/remove/", views.remove, name="attachment-remove"),
    path("attachments/of/<str:kind>/<int:pk>/", views.manage, name="attachments"),
]
