from datetime import timedelta

from django.utils import timezone

from failures.models import Upload

UPLOAD_LIFETIME = timedelta(days=1)


def discard_old_uploads() -> None:
    Upload.objects.filter(created_at__lt=timezone.now() - UPLOAD_LIFETIME).delete()
