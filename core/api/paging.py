from rest_framework.pagination import CursorPagination


class Pages(CursorPagination):
    """By cursor, so that a script which walks a list misses nothing while records are added."""

    ordering = "pk"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
