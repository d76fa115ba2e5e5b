// The buttons under "Tools". With them, nothing on the street needs a drag or a pinch.
import { box, button, element, setText } from "../dom.js";

// The settings whose refusal has no field of its own to show it.
const ON_THE_STREET = ["lights", "rates", "switched"];

/**
 * @param {import("./markers.js").Markers} markers
 * @param {import("../focus.js").Focus} focus
 * @param {import("../studio.js").Studio} studio
 */
export function toolsFor(markers, focus, studio) {
  const latest = () => markers.state.frame;
  const problem = element("b", { role: "alert", hidden: true });
  const complain = (words) => Object.assign(problem, { textContent: words, hidden: !words });

  const add = (kind) => () => complain(markers.add(kind) ? "" : "There is no free bond in sight.");
  const forTheChosen = [
    button("Move left", () => markers.nudge({ ...markers.chosen }, -1)),
    button("Move right", () => markers.nudge({ ...markers.chosen }, 1)),
    button("Remove", () => markers.remove(markers.chosen)),
  ];
  const follow = button("", () =>
    focus.followed ? focus.set({ followed: undefined }) : focus.pickCar(latest(), focus.span[0]),
  );
  const pin = button("", () => {
    const { frame, settings } = markers.state;
    focus.set({ pinned: focus.pinned ? undefined : { frame, settings } });
  });
  // Towards the last light, where the queue is.
  const zoom = (factor) => () => {
    const share = markers.lane.share(latest().lights.at(-1)?.[0] ?? latest().sites / 2);
    focus.zoom(factor, share >= 0 && share <= 1 ? share : 0.5);
  };
  const panning = [
    button("Look left", () => focus.pan(-0.5)),
    button("Look right", () => focus.pan(0.5)),
  ];

  const attempt = (work) => () => {
    complain("");
    work().catch((error) => {
      complain(`That could not be saved: ${error.message ?? error}.`);
      reportError(error);
    });
  };
  const countdown = (seconds) => setText(movie, seconds > 0 ? `Stop (${seconds})` : "Save movie");
  const movie = button(
    "Save movie",
    attempt(() => studio.saveMovie(countdown)),
  );
  const saving = [
    button(
      "Save picture",
      attempt(() => studio.savePicture()),
    ),
    movie,
  ];

  const node = box(
    "tools",
    button("Add light", add("light")),
    button("Add slow spot", add("spot")),
    follow,
    pin,
    button("Zoom in", zoom(2)),
    button("Zoom out", zoom(0.5)),
    ...saving,
    ...forTheChosen,
    ...panning,
    problem,
  );

  let refusedBefore;
  /** @param {import("../contract").Message} state */
  function draw({ refused }) {
    if (refused !== refusedBefore)
      complain(ON_THE_STREET.includes(refused?.name) ? refused.words : "");
    refusedBefore = refused;
    for (const each of forTheChosen) each.hidden = !markers.chosen;
    for (const each of panning) each.hidden = !focus.window;
    for (const each of saving) each.hidden = !focus.large;
    setText(follow, focus.followed ? "Stop following" : "Follow a car");
    setText(pin, focus.pinned ? "Unpin" : "Pin");
  }
  return { node, draw };
}
