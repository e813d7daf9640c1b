import re
from urllib.parse import urlsplit

NOT_A_PAGE = re.compile(r"\.pdf|\.xlsx|export=|/api/|/attachments/\d|\.ics")


def crawl(page, *starts):
    """Opens one page of each kind that links lead to, and gives its address while it is open."""
    waiting, seen = list(starts), set()
    while waiting:
        path = waiting.pop(0)
        kind = re.sub(r"\d+", "N", urlsplit(path).path)
        if (kind in seen and path not in starts) or path in seen or NOT_A_PAGE.search(path):
            continue
        seen |= {kind, path}
        assert page.goto(path).status == 200, path
        yield path
        waiting += page.eval_on_selector_all(
            "a[href^='/']", "links => links.map(a => a.getAttribute('href'))"
        )
