from django.urls import path

from authorities.views import ajax, alarms, guest, pdf, workgroup
from authorities.views.authority import authority_page
from authorities.views.blocks import blocks_page
from authorities.views.calendar import calendar_feed
from authorities.views.control_graph import graph_page
from authorities.views.desk import desk_screen, wall
from authorities.views.desk_handover import desk_page, desks_page
from authorities.views.home import home, jobs
from authorities.views.late_entry import paper_page
from authorities.views.obstruction_report import report_page
from authorities.views.record import authority_record, network_record
from authorities.views.register import register
from authorities.views.request import request_page
from authorities.views.restrictions import restrictions_page
from authorities.views.week import week_page

urlpatterns = [
    path("", home, name="home"),
    path("jobs/", jobs, name="jobs"),
    path("diagram/", desk_screen, name="diagram"),
    path("graph/", graph_page, name="graph"),
    path("week/", week_page, name="week"),
    path("blocks/", blocks_page, name="blocks"),
    path("restrictions/", restrictions_page, name="restrictions"),
    path("wall/", wall, name="wall"),
    path("alarms/", alarms.alarms_page, name="alarms"),
    path("alarms/<int:pk>/", alarms.acknowledge, name="acknowledge"),
    path("answers/<slug:key>/", ajax.answer, name="answer"),
    path("devices/", ajax.devices, name="devices"),
    path("networks/<int:pk>/legs/", ajax.legs, name="legs"),
    path("card/<slug:number>/<slug:placement>/<slug:secret>/", guest.card_page, name="card"),
    path("sign-on/<slug:number>/<slug:secret>/", guest.sign_on_page, name="sign-on"),
    path("authorities/<str:number>/briefing/", workgroup.briefing_page, name="briefing"),
    path("authorities/<str:number>/posts/", workgroup.posts_page, name="posts"),
    path("request/", request_page, name="request"),
    path("report/", report_page, name="report"),
    path("desks/", desks_page, name="desks"),
    path("desks/<int:pk>/", desk_page, name="desk"),
    path("authorities/<str:number>/form/", pdf.printed_form, name="form"),
    path("authorities/", register, name="register"),
    path("authorities/<str:number>/", authority_page, name="authority"),
    path("authorities/<str:number>/record/", authority_record, name="record"),
    path("authorities/<str:number>/slip/", pdf.slip, name="slip"),
    path("authorities/<str:number>/warning/", pdf.warning, name="warning"),
    path("paper/", paper_page, name="paper"),
    path("networks/<int:pk>/record/", network_record, name="network-record"),
    path("calendar/<slug:secret>.ics", calendar_feed, name="calendar"),
]
