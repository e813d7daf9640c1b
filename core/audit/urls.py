from django.urls import path

from core.audit import views

urlpatterns = [path("sites/<int:site_id>/audit/", views.audit_trail, name="audit")]
