"""Checks on a folder of report pages."""

import re
import subprocess


def assert_links_lead_somewhere(reports):
    for page in reports.rglob("*.html"):
        for target, anchor in re.findall(r'(?:href|src)="(?!data:)([^"#]*)#?([^"]*)"', page.read_text()):
            linked = page.parent / target if target else page
            assert linked.is_file(), linked
            assert not anchor or f'id="{anchor}"' in linked.read_text(), anchor


def assert_opens_in_a_browser(reports, tmp_path):
    """At a phone's width: every image loads, nothing is wider than the screen, and the console stays empty."""
    pages = [page.as_uri() for page in sorted(reports.rglob("index.html"))]
    (tmp_path / "frames.html").write_text(
        "".join(f'<iframe width="380" src="{page}"></iframe>' for page in pages)
        + """<script>onload = () => document.write([...document.querySelectorAll("iframe")].map(frame => {
            const page = frame.contentDocument, broken = [...page.images].filter(image => !image.naturalWidth);
            return `[${page.title != ""} ${broken.length} ${page.documentElement.scrollWidth <= 380}]`;
        }).join(""))</script>"""
    )
    options = ["--headless", "--no-sandbox", "--allow-file-access-from-files", "--enable-logging=stderr", "--dump-dom"]
    options += ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server", f"--user-data-dir={tmp_path}"]
    command = ["chromium", *options, (tmp_path / "frames.html").as_uri()]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert re.findall(r"\[\w+ \d+ \w+\]", done.stdout) == ["[true 0 true]"] * len(pages) != [], done.stdout
    assert "CONSOLE" not in done.stderr, done.stderr
