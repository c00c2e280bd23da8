from django.urls import path

from audit.views import exports
from audit.views.flags import looks_page
from audit.views.past import past_page
from audit.views.search import search_page
from audit.views.story import story_page

urlpatterns = [
    path("authorities/<str:number>/story/", story_page, name="story"),
    path("paper/live/", exports.desk_print, name="desk-print"),
    path("paper/shift-log/", exports.shift_log, name="shift-log"),
    path("audit/", search_page, name="search"),
    path("audit/looks/", looks_page, name="looks"),
    path("audit/past/", past_page, name="past"),
    path("files/<int:pk>/", exports.extract_page, name="extract"),
    path("files/<int:pk>/download/", exports.download, name="download"),
]
