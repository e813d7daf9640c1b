from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from core.access.roles import Right
from core.api.views import Readable, RecordSerializer
from core.notifications.models import Notification
from core.notifications.services import mark_read
from core.ui.lists import SiteFilter


class NotificationSerializer(RecordSerializer[Notification]):
    text = serializers.CharField(source="__str__")

    class Meta:
        model = Notification
        fields = ["id", "site", "kind", "text", "url", "created_at", "read_at"]


class NotificationViewSet(Readable[Notification]):
    """Your own."""

    queryset = Notification.objects.all()
    serializer_class = NotificationSerializer
    filterset_class = SiteFilter
    read_right = write_right = Right.VIEW_ASSETS

    def visible(self, records: QuerySet[Notification]) -> QuerySet[Notification]:
        return records.filter(user=self.user)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def read(self, request: Request, pk: int) -> Response:
        mark_read(Notification.objects.filter(pk=self.get_object().pk))
        return self.shown(self.get_object())
