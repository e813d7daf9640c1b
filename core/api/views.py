"""The base of every API route: the scope rule first, validation second, then the same service as the page."""

from collections.abc import Iterator, Mapping
from typing import Any, Generic, TypeVar, cast

from django.db.models import Model, QuerySet
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework import exceptions, mixins, serializers, status, viewsets
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access import scope
from core.access.models import Site, User
from core.access.roles import Right

Record = TypeVar("Record", bound=Model)


class ScopedRelation(serializers.PrimaryKeyRelatedField[Any]):
    """Another site's record does not exist, in a body as in an address."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, bool) or not isinstance(data, int | str) or not str(data).isdecimal():
            self.fail("incorrect_type", data_type=type(data).__name__)
        records = scope.scoped(self.context["request"].user, cast(QuerySet[Any], self.queryset))
        if found := records.filter(pk=int(str(data)[:30])).first():
            return found
        raise exceptions.NotFound({str(self.field_name): [_("There is no such record in your sites.")]})


class RecordSerializer(serializers.ModelSerializer[Record]):
    """It checks shapes. Rules, uniqueness among them, belong to the services."""

    serializer_related_field = ScopedRelation

    def get_unique_together_constraints(self, model: Any) -> Iterator[Any]:
        return iter(())

    def to_representation(self, instance: Record) -> dict[str, Any]:
        with timezone.override(scope.site_of(instance).zone):
            return super().to_representation(instance)


def mistake_field(help_text: str = "") -> serializers.BooleanField:
    """For `was_mistake`."""
    usual = "True changes a unit or a currency under existing figures, which are not converted."
    return serializers.BooleanField(required=False, write_only=True, help_text=help_text or usual)


class ReasonSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=300)


class Readable(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Record], Generic[Record]
):
    read_right: Right
    write_right: Right
    lookup_value_converter = "int"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    @property
    def right(self) -> Right:
        return self.read_right if self.request.method in SAFE_METHODS else self.write_right

    def check_permissions(self, request: Request) -> None:
        super().check_permissions(request)
        if not self.detail and not self.user.is_superuser and not scope.site_ids(self.user, self.right):
            raise scope.refusal()

    def get_queryset(self) -> QuerySet[Record]:
        records = super().get_queryset()
        if getattr(self, "swagger_fake_view", False):
            return records.none()
        records = self.visible(records if records.model is Site else records.select_related("site"))
        return scope.scoped(self.user, records, self.right)

    def visible(self, records: QuerySet[Record]) -> QuerySet[Record]:
        """For records that only some of a site's members may see."""
        return records

    def get_object(self) -> Record:
        return self.find(self.right)

    def find(self, right: Right) -> Record:
        record = scope.find(self.user, self.visible(super().get_queryset()), self.kwargs["pk"], right)
        timezone.activate(scope.site_of(record).zone)
        return record

    def valid(self, serializer: serializers.BaseSerializer[Any]) -> dict[str, Any]:
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def shown(self, record: Record) -> Response:
        return Response(self.get_serializer(record).data)

    def body(self, shape: type[serializers.Serializer[Any]]) -> dict[str, Any]:
        return self.valid(shape(data=self.request.data, context=self.get_serializer_context()))


class Creatable(Readable[Record]):
    # The field of the body that tells which site the new record is for, and that field's records.
    owner: tuple[str, QuerySet[Any]]

    def check_creation(self) -> None:
        """A missing right is told before any fault in the body, whose times are then read in the site's zone."""
        name, records = self.owner
        given = self.request.data.get(name) if isinstance(self.request.data, Mapping) else None
        if str(given).isdecimal():
            try:
                found = scope.find(self.user, records, int(str(given)[:30]), self.write_right)
            except Http404 as missing:
                raise exceptions.NotFound({name: [str(missing)]}) from None
            timezone.activate(scope.site_of(found).zone)

    def add(self, values: dict[str, Any]) -> Record:
        raise NotImplementedError

    def create(self, request: Request) -> Response:
        self.check_creation()
        record = self.add(self.valid(self.get_serializer(data=request.data)))
        return Response(self.get_serializer(record).data, status.HTTP_201_CREATED)

    def filed(self, record: Record, is_new: bool) -> Response:
        """The answer to a creation that a `client_id` may have shown to be a replay."""
        return Response(
            self.get_serializer(record).data, status.HTTP_201_CREATED if is_new else status.HTTP_200_OK
        )


class Editable(Creatable[Record]):
    def change(self, record: Record, values: dict[str, Any]) -> Record:
        raise NotImplementedError

    def partial_update(self, request: Request, pk: int) -> Response:
        record = self.get_object()
        values = self.valid(self.get_serializer(record, data=request.data, partial=True))
        return self.shown(self.change(record, values))


class Removable(Readable[Record]):
    def remove_record(self, record: Record) -> None:
        raise NotImplementedError

    def destroy(self, request: Request, pk: int) -> Response:
        self.remove_record(self.get_object())
        return Response(status=status.HTTP_204_NO_CONTENT)


class AnyAccept(DefaultContentNegotiation):
    """For routes that answer with a file: `Accept: application/pdf` must not be refused for want of JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class RecordRoute(APIView):
    """A route of its own about one record, such as one of its documents."""

    content_negotiation_class = AnyAccept

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def open(self, records: QuerySet[Record], pk: int, right: Right) -> Record:
        record = scope.find(self.user, records, pk, right)
        timezone.activate(scope.site_of(record).zone)
        return record
