"""Serve the editor, and work its page."""

import threading
from contextlib import contextmanager

from mealign.visual_editor.server import EditorServer
from mealign.visual_editor.workbench import Workbench

MINE = """format: mealign-model
version: 1
temperature: 2
start: pair
final: pair
arcs:
  - {from: pair, to: pair, x: a, y: a, weight: 1}
  - {from: pair, to: gap, x: ., weight: -3}
  - {from: gap, to: pair}
"""


@contextmanager
def serving(source, target):
    with EditorServer(Workbench(source, target)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def tab(window, address):
    with window.new_page() as page:
        page.goto(address)
        page.wait_for_selector("#recurrences:not(:empty)")
        yield page


def middle(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def state(name):
    return f'.state:has(text:text-is("{name}"))'


def save(page):
    page.click("#save")
    expect_hint(page, "Saved to")


def expect_hint(page, text):
    page.wait_for_selector(f"#hint:has-text('{text}')")


def open_form(page, selector):
    page.locator(selector).first.focus()
    page.keyboard.press("Enter")


def answer_save(page, agrees):
    """Gives the question that Save asks."""

    def answer(dialog):
        if agrees:
            dialog.accept()
        else:
            dialog.dismiss()

    # An open question holds the key down, so it is answered while the press still runs.
    page.once("dialog", answer)
    with page.expect_event("dialog") as asked:
        page.keyboard.press("Control+s")
    expect_hint(page, "Saved to" if agrees else "Not saved")
    return asked.value.message


def reload(page):
    page.reload()
    page.wait_for_selector("#recurrences:not(:empty)")
