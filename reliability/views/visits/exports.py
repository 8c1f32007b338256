from django.http import FileResponse, HttpRequest, HttpResponse

from fleet.spreadsheets import download
from reliability.views.visits.base import DepotPage
from reliability.visits.exports import schedule_workbook
from reliability.visits.published import in_period
from reliability.visits.work_list import grouped, jobs_of, open_visits


class JobSheetsPage(DepotPage):
    template_name = "visits/job_sheets.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        since, until = self.period(days=1)
        today, visits = self.depot.today(), open_visits(self.depot).filter(date__lte=until)
        # Today's sheets hold what is overdue too.
        if not since <= today <= until:
            visits = visits.filter(date__gte=since)
        return self.show(since=since, until=until, jobs=jobs_of(grouped(visits, today), today))


class ScheduleExcel(DepotPage):
    def get(self, request: HttpRequest) -> FileResponse:
        since, until = self.period(days=366)
        visits = in_period(self.depot, since, until)
        if since <= self.depot.today() <= until:
            visits |= open_visits(self.depot).filter(date__lt=since)
        return download(schedule_workbook(visits), f"schedule-{since}.xlsx")
