from __future__ import annotations

from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from emuweb.api.fields import Sentence
from emuweb.imports import guesses


class GuessSerializer(serializers.Serializer[Any]):
    table = serializers.CharField()
    text = Sentence()


class GuessesView(APIView):
    @extend_schema(responses=GuessSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The tables that hold guesses. While there are any, every plan is a trial."""
        found = [{"table": table, "text": guesses.SENTENCES[table]} for table in guesses.guessed_tables()]
        return Response(GuessSerializer(found, many=True).data)


class ConfirmGuessView(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("table", str, "path", enum=list(guesses.SENTENCES))],
        request=None,
        responses={204: None},
    )
    def post(self, request: Request, table: str) -> Response:
        """Say that the table is right as it stands. Importing the table settles it too."""
        if table not in guesses.SENTENCES:
            raise Http404
        guesses.confirm_guess(table=table, user=request.user)
        return Response(status=204)
