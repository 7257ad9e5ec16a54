from django.urls import path

from certificates.pages import (
    amendments,
    batch,
    certificates,
    curve_table,
    portal,
    public,
    review,
    run_review,
    sending,
)

app_name = "certificates"
urlpatterns = [
    path("review/", review.QueuePage.as_view(), name="queue"),
    path("review/batch/", batch.BatchPage.as_view(), name="batch"),
    path("review/runs/<int:pk>/", run_review.RunReviewPage.as_view(), name="run"),
    path("review/<int:pk>/", review.ReviewPage.as_view(), name="review"),
    path("review/<int:pk>/return/", review.ReturnPage.as_view(), name="return"),
    path("review/<int:pk>/preview/", review.PreviewPage.as_view(), name="preview"),
    path("certificates/", certificates.CertificateList.as_view(), name="certificates"),
    path("certificates/zip/", certificates.ZipPage.as_view(), name="zip"),
    path("certificates/<int:pk>/", certificates.CertificatePage.as_view(), name="certificate"),
    path("certificates/<int:pk>/pdf/", certificates.PdfPage.as_view(), name="pdf"),
    path("certificates/<int:pk>/dcc/", certificates.DccPage.as_view(), name="dcc"),
    path("certificates/<int:pk>/table/", curve_table.CurveTablePage.as_view(), name="table"),
    path("certificates/<int:pk>/worksheet/", certificates.WorksheetPage.as_view(), name="worksheet"),
    path("certificates/<int:pk>/progress/", certificates.ProgressPage.as_view(), name="progress"),
    path("certificates/<int:pk>/retry/", certificates.RetryPage.as_view(), name="retry"),
    path("certificates/<int:pk>/withdraw/", amendments.WithdrawPage.as_view(), name="withdraw"),
    path("certificates/<int:pk>/amend/", amendments.AmendPage.as_view(), name="amend"),
    path("amendments/<int:pk>/", amendments.AmendmentPage.as_view(), name="amendment"),
    path("amendments/<int:pk>/correct/", amendments.CorrectPage.as_view(), name="correct"),
    path("amendments/<int:pk>/submit/", amendments.SubmitPage.as_view(), name="amendment-submit"),
    path("amendments/<int:pk>/abandon/", amendments.AbandonPage.as_view(), name="abandon"),
    path("jobs/<int:pk>/send/", sending.SendPage.as_view(), name="send"),
    path("jobs/<int:pk>/print/", sending.PrintPage.as_view(), name="print"),
    path("jobs/<int:pk>/dispatch-note/", sending.DispatchNotePage.as_view(), name="dispatch-note"),
    path("portal/work/", portal.WorkList.as_view(), name="work"),
    path("portal/colleagues/", portal.ColleaguesPage.as_view(), name="colleagues"),
    # Printed on every sealed document: these two addresses can never change.
    path("v/", public.LookupPage.as_view(), name="lookup"),
    path("v/<str:code>/", public.VerifyPage.as_view(), name="verify"),
]
