"""A planner's decision on a file that waits in the inbox."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from fleet.importing.inbox import decisions
from fleet.models import InboxFile
from fleet.views.imports.base import ImportingPage


class Decide(ImportingPage):
    def post(self, request: HttpRequest, pk: int) -> HttpResponseBase:
        file, decision = InboxFile.held().filter(pk=pk).first(), request.POST.get("decision")
        try:
            # The page must have shown the reason for which it waits now.
            if not file or file.cause != request.POST.get("cause"):
                raise decisions.NotWaitingError
            if decision == "open":
                return redirect("import", decisions.open_in_wizard(file, self.username).pk)
            if decision == "accept":
                decisions.accept(file, self.username)
                messages.success(request, _("%s is being imported.") % file)
            elif decision == "check":
                decisions.check_again(file)
                messages.success(request, _("%s is being checked again.") % file)
            elif decision == "dismiss":
                decisions.dismiss(file, self.username)
                messages.success(request, _("%s is dismissed. It stays in the folder.") % file)
        except decisions.NotWaitingError as error:
            messages.warning(request, str(error))
        return redirect("imports")
