from typing import Any, cast

from django.core.exceptions import ValidationError
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from core.access.models import User
from core.api.views import AnyAccept, Readable, Record, RecordSerializer
from core.attachments import services
from core.attachments.checking import CheckedFile, check_file
from core.attachments.models import HOLDERS, Attachment
from core.attachments.views import file_response


class AttachmentSerializer(RecordSerializer[Attachment]):
    class Meta:
        model = Attachment
        fields = read_only_fields = ["id", "site", "name", "media_type", "size", "added_at"]


class NewAttachmentSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(allow_empty_file=True)

    def validate_file(self, file: Any) -> CheckedFile:
        try:
            return check_file(file)
        except ValidationError as error:
            raise serializers.ValidationError(error.messages) from None


class WithAttachments(Readable[Record]):
    @extend_schema(methods=["GET"], responses=AttachmentSerializer(many=True))
    @extend_schema(methods=["POST"], request=NewAttachmentSerializer, responses={201: AttachmentSerializer})
    @action(
        ["get", "post"],
        detail=True,
        parser_classes=[MultiPartParser],
        filter_backends=[],
        pagination_class=None,
    )
    def attachments(self, request: Request, pk: int) -> Response:
        kind = HOLDERS[cast(Any, self.queryset).model._meta.label_lower]
        if request.method != "POST":
            return Response(
                AttachmentSerializer(services.attachments_of(self.find(kind.read_right)), many=True).data
            )
        holder = self.find(kind.add_right)
        (attachment,) = services.attach(self.user, holder, [self.body(NewAttachmentSerializer)["file"]])
        return Response(AttachmentSerializer(attachment).data, status.HTTP_201_CREATED)


class AttachmentContent(APIView):
    content_negotiation_class = AnyAccept

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> FileResponse:
        return file_response(services.find_attachment(cast(User, request.user), pk)[0])

    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        user = cast(User, request.user)
        services.remove(user, *services.find_attachment(user, pk))
        return Response(status=status.HTTP_204_NO_CONTENT)
