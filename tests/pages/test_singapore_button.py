"""The first page's button that downloads Singapore, against the loopback mirror."""

from aed_core.storage.stored_studies import list_studies


def test_a_changed_file_gives_a_message_and_a_whole_one_opens_the_study(mirror, visit):
    def press():
        next(button for button in app.button if button.label == "Get Singapore 2015").click().run()

    app = visit("app.py")
    assert mirror.requests == []
    whole = dict(mirror.files)
    mirror.files.update(dict.fromkeys(whole, b"changed"))
    press()
    assert len(app.error) == 1 and "fault of its own" not in app.error[0].value
    assert list_studies() == ["demo"]
    mirror.files.update(whole)
    press()
    assert not app.error and app.title[0].value == "Singapore 2015"
