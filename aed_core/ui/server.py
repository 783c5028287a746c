"""Start Streamlit on the dashboard, whatever the current folder."""

from pathlib import Path

from streamlit.web import cli


def run_server(app: Path, host: str, port: int) -> None:
    """Streamlit reads the .streamlit/config.toml beside `app`, so the theme comes along."""
    arguments = ["run", str(app), f"--server.address={host}", f"--server.port={port}"]
    cli.main(arguments, prog_name="streamlit", standalone_mode=False)
