"""Pressing the buttons of a preview."""

import json

from tests.support import fields_of


def address(page):
    return page.request["PATH_INFO"]


def press(page, **button):
    shown = fields_of(page, "form[@id='choices']")
    return page.client.post(address(page), shown | button, follow=True)


def answer(page, field, column, **others):
    body = {"answer": json.dumps([field, column]), **others}
    return page.client.post(f"/uploads/{page.context['upload'].pk}/answer/", body, follow=True)
