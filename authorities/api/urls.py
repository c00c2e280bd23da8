from django.urls import URLPattern, include, path, re_path
from drf_spectacular.views import SpectacularJSONAPIView

from authorities.api import feeds, restrictions, views
from authorities.api.reference import reference_page


def _routes(*, is_notice: bool) -> list[URLPattern]:
    return [
        path("", views.Authorities.as_view(is_notice=is_notice)),
        path("<str:number>/", views.OneAuthority.as_view()),
        path("<str:number>/commands/<str:name>/", views.Commands.as_view()),
        path("<str:number>/record/", views.Record.as_view()),
    ]


urlpatterns = [
    path("schema/", SpectacularJSONAPIView.as_view(authentication_classes=[])),
    path("plans/", views.Plans.as_view()),
    path("plans/check/", views.PlanChecks.as_view()),
    path("authorities/", include(_routes(is_notice=False))),
    path("notices/", include(_routes(is_notice=True))),
    path("late-entries/", views.LateEntries.as_view()),
    path("desks/", views.Desks.as_view()),
    path("desks/<int:id>/", views.OneDesk.as_view()),
    path("desks/<int:id>/commands/<str:name>/", views.DeskCommands.as_view()),
    path("alarms/", views.Alarms.as_view()),
    path("alarms/<int:id>/acknowledge/", views.AlarmAcknowledgements.as_view()),
    path("restrictions/", restrictions.Restrictions.as_view()),
    path("restrictions/<int:id>/lift/", restrictions.RestrictionLifts.as_view()),
    path("changes/", feeds.Changes.as_view()),
    path("live.geojson", feeds.LiveMap.as_view()),
    path("positions/", feeds.Positions.as_view()),
    path("docs/", reference_page, name="api-docs"),
    re_path("", views.Nowhere.as_view()),
]
