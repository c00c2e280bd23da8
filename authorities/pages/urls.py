from django.urls import path

from authorities.pages import (
    alarms,
    extracts,
    linked,
    networks,
    printed,
    scripts,
    uploads,
    workgroup,
)
from authorities.pages.account import account_page, choose_password
from authorities.pages.administration.network import settings_page, webhooks_page
from authorities.pages.administration.people import people_page, roster_page
from authorities.pages.administration.person import person_page
from authorities.pages.audit.looks import looks_page
from authorities.pages.audit.past import past_page
from authorities.pages.audit.search import search_page
from authorities.pages.audit.story import story_page
from authorities.pages.authority import authority_page
from authorities.pages.blocks import blocks_page
from authorities.pages.calendar import calendar_feed
from authorities.pages.desk import desk_screen, wall
from authorities.pages.desks import desk_page, desks_page
from authorities.pages.first_start import first_start_page
from authorities.pages.graph import graph_page
from authorities.pages.home import home, jobs
from authorities.pages.mapping import mapping_page
from authorities.pages.paper import paper_page
from authorities.pages.record import authority_record, network_record
from authorities.pages.register import register
from authorities.pages.reporting import report_page
from authorities.pages.requesting import request_page
from authorities.pages.week import week_page

urlpatterns = [
    path("", home, name="home"),
    path("jobs/", jobs, name="jobs"),
    path("diagram/", desk_screen, name="diagram"),
    path("graph/", graph_page, name="graph"),
    path("week/", week_page, name="week"),
    path("blocks/", blocks_page, name="blocks"),
    path("wall/", wall, name="wall"),
    path("alarms/", alarms.alarms_page, name="alarms"),
    path("alarms/<int:pk>/", alarms.acknowledge, name="acknowledge"),
    path("answers/<slug:key>/", scripts.answer, name="answer"),
    path("devices/", scripts.devices, name="devices"),
    path("networks/<int:pk>/legs/", scripts.legs, name="legs"),
    path("card/<slug:number>/<slug:placement>/<slug:secret>/", linked.card_page, name="card"),
    path("sign-on/<slug:number>/<slug:secret>/", linked.sign_on_page, name="sign-on"),
    path("authorities/<str:number>/briefing/", workgroup.briefing_page, name="briefing"),
    path("authorities/<str:number>/posts/", workgroup.posts_page, name="posts"),
    path("request/", request_page, name="request"),
    path("report/", report_page, name="report"),
    path("desks/", desks_page, name="desks"),
    path("desks/<int:pk>/", desk_page, name="desk"),
    path("authorities/<str:number>/form/", printed.printed_form, name="form"),
    path("authorities/", register, name="register"),
    path("authorities/<str:number>/", authority_page, name="authority"),
    path("authorities/<str:number>/record/", authority_record, name="record"),
    path("authorities/<str:number>/slip/", printed.slip, name="slip"),
    path("authorities/<str:number>/warning/", printed.warning, name="warning"),
    path("authorities/<str:number>/story/", story_page, name="story"),
    path("paper/", paper_page, name="paper"),
    path("paper/live/", printed.desk_print, name="desk-print"),
    path("paper/shift-log/", printed.shift_log, name="shift-log"),
    path("audit/", search_page, name="search"),
    path("audit/looks/", looks_page, name="looks"),
    path("audit/past/", past_page, name="past"),
    path("files/<int:pk>/", extracts.extract_page, name="extract"),
    path("files/<int:pk>/download/", extracts.download, name="download"),
    path("networks/", networks.networks_page, name="networks"),
    path("networks/template.<str:form>", networks.template, name="template"),
    path("networks/<int:pk>/", networks.network_page, name="network"),
    path("networks/<int:pk>/export.<str:form>", networks.export, name="export"),
    path("uploads/", uploads.upload_page, name="upload"),
    path("uploads/<int:pk>/", uploads.review_page, name="review"),
    path("uploads/<int:pk>/mapping/", mapping_page, name="mapping"),
    path("networks/<int:pk>/record/", network_record, name="network-record"),
    path("account/", account_page, name="account"),
    path("password/<int:pk>/<slug:secret>/", choose_password, name="choose-password"),
    path("first-start/<slug:secret>/", first_start_page, name="first-start"),
    path("calendar/<slug:secret>.ics", calendar_feed, name="calendar"),
    path("administration/", people_page, name="people"),
    path("administration/people/<int:pk>/", person_page, name="person"),
    path("administration/import/", roster_page, name="roster"),
    path("administration/settings/", settings_page, name="settings"),
    path("administration/webhooks/", webhooks_page, name="webhooks"),
]
