"""What a page under AppTest shows, including the parts that only a browser draws."""

import base64
import gzip
import json
import re

import numpy as np


def parts(app, name):
    """What each part of this name (slider, headline or map) was given."""
    given = [json.loads(element.proto.json) for element in app.get("bidi_component")]
    return [data for data in given if data["script"].endswith(f"/{name}.js")]


def figures(app):
    found = {metric.label: metric.value for metric in app.metric}
    for headline in parts(app, "headline"):
        lead = headline["frame"]["lead"]
        found |= {tile["label"]: tile["value"] for tile in headline["frame"]["tiles"]}
        found |= {"Headline": f"{lead['number']} {lead['words']}", "Shares": lead["remark"]}
        found["Covered"] = re.findall(r"[\d.]+%", lead["remark"])[-1]
    return found


def send_message(app, key, **message):
    """Run the page as if the part with this key had sent a message."""
    stamps = app.session_state["stamps"].values()
    app.session_state[key] = {"message": {**message, "stamp": max(stamps, default=0) + 1}}
    app.run()
    assert not app.exception and not app.error
    return app


def map_layers(app):
    """The layers of the page's first map, by name."""
    return {layer["id"]: layer for layer in parts(app, "map")[0]["deck"]["layers"]}


def unpacked(table):
    """The columns of a packed table, or of an address that holds one."""
    table = base64.b64decode(table.removeprefix("data:;base64,")) if isinstance(table, str) else table
    table = gzip.decompress(table)
    at = 4 + int.from_bytes(table[:4], "little")
    header = json.loads(table[4:at])
    columns = {"text": header["text"]} if "text" in header else {}
    for name, kind, length in header["columns"]:
        columns[name] = np.frombuffer(table, kind, length, at)
        at += -(-columns[name].nbytes // 4) * 4
    return columns | {name: columns[name].cumsum() for name in header.get("differences", [])}
