// Shows nothing, and answers the server as soon as it is on the page. See `go_to` in frame.py.
import { component } from "./parts.js";

class Echo {
  update() {
    this.sent ??= this.send({});
  }
}

export default component(Echo);
