"""Who may use each route, and what its address needs.

A rule gives the lowest role for each method: "GET:staff POST:planner". The roles, in order, are
anyone, staff, planner, fleet (a planner of every depot) and admin. Other methods must be refused.
"""

from reliability import calculators

ROLES = ["anyone", "staff", "planner", "fleet", "admin"]


def _each(rule, names, *arguments):
    return dict.fromkeys(names.split(), (rule, arguments))


def _form(role):
    return f"GET:{role} POST:{role}"


def _resource(name, record, writer, deletes=True):
    detail = f"GET:staff PUT:{writer} PATCH:{writer}" + (f" DELETE:{writer}" if deletes else "")
    return {
        **_each(f"GET:staff POST:{writer}", f"api:{name}-list"),
        **_each(detail, f"api:{name}-detail", record),
    }


def _log(name, api_name):
    return {
        **_each(READ, f"{name}-list"),
        **_each(_form("staff"), f"{name}-add"),
        **_each(READ, f"{name}-detail", name),
        **_each(_form("staff"), f"{name}-edit {name}-void", name),
        **_each("POST:staff", f"{name}-restore api:{api_name}-void api:{api_name}-restore", name),
        **_resource(api_name, name, "staff", deletes=False),
    }


def _catalogue(name, api_name, writer):
    return {
        **_each(READ, f"{name}-list"),
        **_each(_form(writer), f"{name}-add"),
        **_each(_form(writer), f"{name}-edit {name}-delete", name),
        **_resource(api_name, name, writer),
    }


READ, RESULTS = "GET:staff", "GET:staff POST:planner"
# Django's form views take a PUT as a POST.
_ACCOUNT_FORM = "GET:{0} POST:{0} PUT:{0}".format

# Route name -> its rule, and its arguments as keys of `walk.arguments`.
EXPECTED = {
    **_each("GET:anyone", "health ready"),
    **_each(_ACCOUNT_FORM("anyone"), "login"),
    **_each("POST:anyone", "logout"),
    **_each("GET:anyone", "sso-start sso-callback"),
    **_each(_form("staff"), "sso-connect"),
    **_each(_ACCOUNT_FORM("anyone"), "first-account", "secret"),
    **_each("GET:anyone", "schedule-feed", "secret"),
    **_each(_form("staff"), "account"),
    **_each(_ACCOUNT_FORM("staff"), "account-password"),
    **_each("POST:staff", "token-revoke", "token"),
    **_each("GET:admin", "account-list"),
    **_each(_ACCOUNT_FORM("admin"), "account-add"),
    **_each(_ACCOUNT_FORM("admin"), "account-edit", "account"),
    **_each(_form("staff"), "notes account-notes"),
    **_each(_form("anyone"), "notes-stop", "secret"),
    **_each(_form("admin"), "mail"),
    **_each(_ACCOUNT_FORM("anyone"), "password-reset"),
    **_each(_form("anyone"), "password-reset-confirm", "secret", "secret"),
    # Records
    **_log("event", "event"),
    **_each(_form("staff"), "event-photos api:event-photo-list", "event"),
    **_each("POST:staff", "event-visit", "event"),
    **_each(READ, "photo", "photo"),
    **_each("POST:staff", "photo-remove", "photo"),
    **_each("GET:staff DELETE:staff", "api:photo-detail", "photo"),
    **_log("inspection", "inspection"),
    **_log("reading", "odometer-reading"),
    **_catalogue("vehicle", "vehicle", "planner"),
    **_catalogue("equipment", "equipment", "fleet"),
    **_catalogue("model", "vehicle-model", "fleet"),
    **_catalogue("depot", "depot", "fleet"),
    **_each(READ, "vehicle-detail", "vehicle"),
    **_each("POST:staff", "vehicle-return", "vehicle"),
    **_each(READ, "out-of-service labels vehicle-numbers vehicle-hints outbox-session"),
    **_each("POST:staff", "out-of-service-return"),
    **_each(READ, "offline-kit"),
    **_each("GET:anyone", "service-worker"),
    # Results
    **_each(RESULTS, "overview forecast readiness comparisons influence data-quality"),
    **_each(RESULTS, "equipment-analysis equipment-what-if", "equipment"),
    **_each(READ, "equipment-what-if-answer", "equipment"),
    **_each(RESULTS, "equipment-life equipment-repairs equipment-running-in", "equipment"),
    **_each(RESULTS, "equipment-season equipment-group", "equipment"),
    **_each(_form("fleet"), "equipment-interval equipment-replacement", "equipment"),
    **_each(_form("planner"), "vehicle-shorter-interval", "vehicle"),
    **_each(_form("fleet"), "costs"),
    **_each(RESULTS, "programme"),
    **_each("POST:fleet", "programme-aim"),
    **_each(_form("fleet"), "programme-approve programme-go-back"),
    **_each("GET:staff POST:fleet", "programme-today"),
    **_each("POST:fleet", "programme-withdraw"),
    **_each(READ, "programme-history api:programme-history-list"),
    **_each(READ, "analysis-status api:analysis-detail", "analysis"),
    **_each(RESULTS, "api:analysis-list"),
    **_each(READ, "api:recommendation-list api:programme-list api:fleet-studies-list"),
    **_each(READ, "api:recommendation-detail api:what-if-detail api:life-detail", "code"),
    **_each(READ, "api:group-reliability-detail api:repairs-detail", "code"),
    **_each(READ, "trials api:trial-list"),
    **_each(_form("fleet"), "trial-new"),
    **_each("GET:staff POST:fleet", "trial", "trial"),
    **_each(READ, "api:trial-detail", "trial"),
    **_each(RESULTS, "programme-seasons"),
    **_each(RESULTS, "indicators"),
    **_each(READ, "api:indicator-list api:overdue-records-list api:change-list"),
    # Data quality
    **_each(RESULTS, "service-spans"),
    **_each("POST:planner", "service-answers"),
    **_each(_form("planner"), "merge-vehicles"),
    **_each(_form("fleet"), "merge-codes exclude-period exclude-code"),
    **_each(READ, "merges"),
    **_each(_form("planner"), "merge-undo", "merge"),
    **_each(RESULTS, "api:merge-list"),
    **_each(READ, "api:merge-detail", "merge"),
    **_each("POST:planner", "api:merge-undo", "merge"),
    **_each("POST:fleet", "put-back", "exclusion"),
    **_each(_form("fleet"), "repeat-reports", "depot"),
    # Schedules
    **_each(RESULTS, "schedule"),
    **_each(READ, "schedule-day", "day"),
    **_each(READ, "schedule-wall-sheet"),
    **_each(READ, "schedule-progress today job-sheets schedule-excel api:schedule-list"),
    **_each(READ, "orders-csv orders-excel api:work-orders-list"),
    **_each(_form("planner"), "schedule-visit schedule-move", "visit"),
    **_each("POST:planner", "schedule-publish", "revision"),
    **_each("POST:planner", "schedule-discard"),
    **_each(_form("staff"), "visit-complete visit-correct", "visit"),
    **_each(_form("planner"), "schedule-feeds"),
    **_each("POST:planner", "schedule-feed-revoke", "feed"),
    **_each(READ, "api:schedule-detail", "visit"),
    **_each("POST:staff", "api:schedule-complete api:schedule-correct api:schedule-void", "visit"),
    # Exports
    **_each(RESULTS, "exports export-report"),
    **_each(READ, "export-all"),
    **_each(READ, "export export-file", "export"),
    **_each(READ, "export-recommendations", "suffix"),
    **_each(READ, "export-records export-template", "table", "suffix"),
    # Imports
    **_each(_form("fleet"), "imports api:import-list api:import-profile-list"),
    **_each("GET:fleet", "import import-status import-rejected api:import-rejected-rows", "upload"),
    **_each(_form("fleet"), "import-columns import-values", "upload"),
    **_each(_form("fleet"), "import-job-types import-free-text", "upload"),
    **_each("POST:fleet", "import-count import-reapply import-files-delete", "upload"),
    **_each("POST:fleet", "inbox-file", "upload"),
    **_each("DELETE:fleet", "api:import-files", "upload"),
    **_each("POST:fleet", "import-read import-check import-start import-undo", "upload"),
    **_each("POST:fleet", "import-discard api:import-check api:import-start", "upload"),
    **_each("POST:fleet", "api:import-undo api:import-reapply", "upload"),
    **_each("GET:fleet DELETE:fleet", "api:import-detail", "upload"),
    **_each("GET:fleet", "import-profile", "profile"),
    **_each("POST:fleet", "import-profile-delete", "profile"),
    **_each("GET:fleet PUT:fleet PATCH:fleet DELETE:fleet", "api:import-profile-detail", "profile"),
    # Calculators, and the API's own pages
    **_each(READ, "calculators api:calculator-list api:schema api:docs api:api-root"),
    **_each(_form("staff"), "calculator", "calculator"),
    **_each("POST:staff", " ".join(f"api:calculator-{name}" for name in calculators.NAMES)),
    **_each("GET:anyone POST:anyone PUT:anyone PATCH:anyone DELETE:anyone", "no_such_route"),
}
# What is asked for is not there: a used link, an import with no rejected row, an unknown address.
NOT_FOUND = {"first-account", "import-rejected", "api:import-rejected-rows", "no_such_route"}
# Single sign-on is not set up.
NOT_FOUND |= {"sso-start", "sso-callback", "sso-connect"}
# The link is not signed.
NOT_FOUND |= {"notes-stop"}
