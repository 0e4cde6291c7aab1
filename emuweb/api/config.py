"""The API's part of the settings."""

from typing import Any

DESCRIPTION = """\
The stored data, imports, plans and the day's work, with the same roles as the pages. Send `Authorization: Token KEY`.
Times are the railway's local time. Lists come in pages. Every refusal has the form `Error`,
in Chinese if `Accept-Language` asks for it."""

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "emuweb.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["emuweb.accounts.authentication.RolePermission"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["emuweb.api.frame.JSONParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "emuweb.api.frame.Negotiation",
    "DEFAULT_PAGINATION_CLASS": "emuweb.api.frame.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_METADATA_CLASS": "emuweb.api.frame.Metadata",
    "DEFAULT_SCHEMA_CLASS": "emuweb.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "emuweb.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "emuplan",
    "DESCRIPTION": DESCRIPTION,
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["emuweb.api.schema.use_local_times"],
}
