from django import template

from assets.documents import qr_code

register = template.Library()
register.filter(qr_code)
