"""Coding free text, and suggestions for a description."""

from typing import Any

from django.http import Http404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from assets.models import ComponentType
from core.access.models import Site
from core.access.roles import Right
from core.api.views import RecordRoute, ScopedRelation
from failures.coding import asking, merging, services
from failures.coding.fields import CODED_FIELDS, CodedField
from failures.coding.progress import Progress
from failures.coding.sheets import help_for
from failures.coding.training import coding_of
from failures.models import CodingAnswer, Failure

MOST_ANSWERED = 500
MOST_LISTED_ANSWERS = 50


class CodedFieldSerializer(serializers.Serializer[Any]):
    field = serializers.ChoiceField(list(CODED_FIELDS), default="component")


class CodingSwitchSerializer(CodedFieldSerializer):
    is_on = serializers.BooleanField()


class CodingAnswerSerializer(CodedFieldSerializer):
    failures = serializers.ListField(
        child=ScopedRelation(queryset=Failure.objects.all()), allow_empty=False, max_length=MOST_ANSWERED
    )
    value = serializers.CharField(
        max_length=services.LONGEST_NAME, allow_blank=True, help_text="A name. An empty one skips the texts."
    )


class DescriptionSerializer(serializers.Serializer[Any]):
    text = serializers.CharField(max_length=10000, allow_blank=True, default="")


class CauseRenamingSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="A cause that was typed in words.")
    value = serializers.CharField(max_length=services.LONGEST_NAME, help_text="Its new name.")


class MergeSerializer(serializers.Serializer[Any]):
    into = ScopedRelation(queryset=ComponentType.objects.all())


class _Route(RecordRoute):
    def given(self, shape: type[serializers.Serializer[Any]], data: Any) -> dict[str, Any]:
        body = shape(data=data, context={"request": self.request})
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)


def _answers_json(site: Site, field: CodedField, answers: list[CodingAnswer]) -> list[dict[str, Any]]:
    names = field.names_of(site, [each.value for each in answers])
    return [{"id": each.pk, "text": each.text, "value": names.get(each.value)} for each in answers]


def _coding_json(site: Site, field: CodedField) -> dict[str, Any]:
    coding = coding_of(site, field)
    questions = asking.next_questions(coding, asking.known_names(site, field)) if coding.is_on else []
    answers = CodingAnswer.objects.filter(site=site, field=field.name)[:MOST_LISTED_ANSWERS]
    return {
        "field": field.name,
        "is_on": coding.is_on,
        "is_preparing": questions is None,
        "questions": [question.as_json() for question in questions or []],
        "answers": _answers_json(site, field, list(answers)),
        **Progress(site, field).as_json(),
    }


class SiteCoding(_Route):
    @extend_schema(parameters=[CodedFieldSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The next questions, the latest answers, and how much is coded."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        field = CODED_FIELDS[self.given(CodedFieldSerializer, request.query_params)["field"]]
        return Response(_coding_json(site, field))

    @extend_schema(request=CodingSwitchSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, pk: int) -> Response:
        """Turns the suggestions for a field on or off."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        given = self.given(CodingSwitchSerializer, request.data)
        field = CODED_FIELDS[given["field"]]
        services.set_coding(self.user, site, field, is_on=given["is_on"])
        return Response(_coding_json(site, field))


class Answers(_Route):
    @extend_schema(request=CodingAnswerSerializer, responses={201: OpenApiTypes.OBJECT})
    def post(self, request: Request, pk: int) -> Response:
        """Gives a value to these failures, and to every uncoded one with the same text."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        given = self.given(CodingAnswerSerializer, request.data)
        if any(failure.site_id != site.pk for failure in given["failures"]):
            raise Http404
        field = CODED_FIELDS[given["field"]]
        answer = services.answer(self.user, site, field, given["failures"], given["value"])
        (shown,) = _answers_json(site, field, [answer])
        return Response(shown | {"failures": answer.failures.count()}, status.HTTP_201_CREATED)


class UndoAnswer(_Route):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        services.undo_answer(self.user, self.open(CodingAnswer.objects.all(), pk, Right.CURATE_HISTORY))
        return Response(status=status.HTTP_204_NO_CONTENT)


class SheetHelp(_Route):
    @extend_schema(parameters=[DescriptionSerializer], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """The likeliest components and causes for a description, and similar past failures."""
        site = self.open(Site.objects.all(), pk, Right.RECORD_FAILURES)
        found = help_for(site, self.given(DescriptionSerializer, request.query_params)["text"])
        similar = [
            {"id": each.pk, "description": each.description, "action": each.action}
            for each in found["similar"]
        ]
        names = {key: [offer.name for offer in found[key]] for key in ("components", "causes")}
        return Response(names | {"similar": similar})


class MergeComponent(_Route):
    @extend_schema(request=MergeSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Whatever names this component then names the other one, and this one is removed."""
        source = self.open(ComponentType.objects.all(), pk, Right.EDIT_ASSETS)
        merging.merge_components(self.user, source, self.given(MergeSerializer, request.data)["into"])
        return Response(status=status.HTTP_204_NO_CONTENT)


class RenameCause(_Route):
    @extend_schema(request=CauseRenamingSerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Every failure with this typed cause takes the new name."""
        site = self.open(Site.objects.all(), pk, Right.CURATE_HISTORY)
        given = self.given(CauseRenamingSerializer, request.data)
        services.rename_cause(self.user, site, given["name"], given["value"])
        return Response(status=status.HTTP_204_NO_CONTENT)


urlpatterns = [
    path("sites/<int:pk>/coding/rename-cause/", RenameCause.as_view(), name="api-cause-rename"),
    path("sites/<int:pk>/coding/", SiteCoding.as_view(), name="api-coding"),
    path("sites/<int:pk>/coding/answers/", Answers.as_view(), name="api-coding-answers"),
    path("coding-answers/<int:pk>/undo/", UndoAnswer.as_view(), name="api-coding-undo"),
    path("sites/<int:pk>/failure-help/", SheetHelp.as_view(), name="api-failure-help"),
    path("component-types/<int:pk>/merge/", MergeComponent.as_view(), name="api-component-merge"),
]
