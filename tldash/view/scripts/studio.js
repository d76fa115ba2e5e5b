// Pictures and short movies for slides. A second copy of the large plot is drawn out of sight.
import { box, download, element } from "./dom.js";
import { roadInWords } from "./facts.js";

// In pixels. The plot has the size that `plots.css` gives it, under three lines of text.
const WIDTH = 1600;
const HEIGHT = 900;
const HEAD = 120;
const MARGIN = 24;
const MOVIE_SECONDS = 10;
const MOVIE_TYPES = ["video/mp4;codecs=avc1", "video/webm"];
const nextPaint = () => new Promise(requestAnimationFrame);

export class Studio {
  node = box("studio");

  /** `borrow` builds the large plot again, and `state` gives what to draw. */
  constructor(borrow, state, defaults) {
    this.borrow = borrow;
    this.state = state;
    this.defaults = defaults;
    this.node.inert = true;
  }

  async savePicture() {
    await this.withCanvas(1, async (canvas) => {
      const picture = await new Promise((done) => canvas.toBlob(done));
      if (!picture?.size) throw new Error("the browser made an empty picture");
      download("traffic.png", picture);
    });
  }

  /** It ends after ten seconds, or when this is called again. `progress` hears the seconds left. */
  async saveMovie(progress) {
    if (this.movieEnd !== undefined) {
      this.movieEnd = 0;
      return;
    }
    const mimeType = MOVIE_TYPES.find((type) => window.MediaRecorder?.isTypeSupported(type));
    if (!mimeType) throw new Error("this browser cannot record movies");
    this.movieEnd = Number.POSITIVE_INFINITY;
    try {
      await this.withCanvas(0.8, async (canvas, redraw) => {
        const movie = await this.record(canvas, mimeType, redraw, progress);
        if (!movie.size) throw new Error("the browser recorded nothing; try a longer movie");
        download(`traffic.${mimeType.match(/mp4|webm/)}`, movie);
      });
    } finally {
      this.movieEnd = undefined;
      progress(0);
    }
  }

  async record(canvas, mimeType, redraw, progress) {
    const stream = canvas.captureStream();
    const recorder = new MediaRecorder(stream, { mimeType, videoBitsPerSecond: 5e6 });
    const chunks = [];
    let failure;
    recorder.ondataavailable = (event) => chunks.push(event.data);
    recorder.onerror = (event) => {
      failure = event.error ?? new Error("the browser's recorder failed");
    };
    const stopped = new Promise((done) => recorder.addEventListener("stop", done));
    this.movieEnd = Math.min(this.movieEnd, performance.now() + 1000 * MOVIE_SECONDS);
    recorder.start();
    try {
      while (recorder.state === "recording" && performance.now() < this.movieEnd) {
        progress(Math.ceil((this.movieEnd - performance.now()) / 1000));
        await redraw();
      }
    } finally {
      if (recorder.state === "recording") recorder.stop();
      await stopped;
      for (const track of stream.getTracks()) track.stop();
    }
    if (failure) throw failure;
    return new Blob(chunks);
  }

  /** Calls `work` with a canvas that shows the present frame, and a function to draw it again. */
  async withCanvas(scale, work) {
    const part = await this.borrow(this.node);
    const canvas = element("canvas", { width: scale * WIDTH, height: scale * HEIGHT });
    const pen = canvas.getContext("2d");
    pen.scale(scale, scale);
    const redraw = async () => {
      const state = this.state();
      part.draw(state);
      await nextPaint();
      await nextPaint();
      this.compose(pen, part, state);
    };
    try {
      await redraw();
      await work(canvas, redraw);
    } finally {
      part.node.remove();
      await part.plots[0].remove();
    }
  }

  compose(pen, part, { frame, settings }) {
    const style = getComputedStyle(this.node);
    pen.fillStyle = style.backgroundColor;
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    for (const layer of part.plots[0].layers) pen.drawImage(layer, 0, HEAD, WIDTH, HEIGHT - HEAD);
    Object.assign(pen, {
      font: "24px system-ui, sans-serif",
      fillStyle: style.color,
      lineWidth: 5,
    });
    const words = [...roadInWords(settings, this.defaults), `time ${frame.time.toFixed(0)}`];
    pen.fillText(words.join(", "), MARGIN, 36, WIDTH - 2 * MARGIN);
    const keys = [...part.node.querySelectorAll(".heading > :not(button, [hidden])")];
    const isPin = (key) => key.classList.contains("pinned-key");
    drawKeys(
      pen,
      keys.filter((key) => !isPin(key)),
      72,
    );
    drawKeys(pen, keys.filter(isPin), 108);
  }
}

/** One line of a legend, copied from the page's own. */
function drawKeys(pen, keys, y) {
  let x = MARGIN;
  for (const key of keys) {
    if (key.querySelector("input")?.checked === false) continue;
    const mark = key.querySelector(".swatch");
    if (mark) {
      const { borderTopColor, borderTopStyle, backgroundColor } = getComputedStyle(mark);
      pen.strokeStyle = borderTopStyle === "none" ? backgroundColor : borderTopColor;
      pen.setLineDash({ dashed: [10, 5], dotted: [4, 4] }[borderTopStyle] ?? []);
      pen.stroke(new Path2D(`M${x} ${y - 8}h40`));
      x += 48;
    }
    const words = key.dataset.words ?? key.textContent;
    pen.fillText(words, x, y, WIDTH - MARGIN - x);
    x += pen.measureText(words).width + 30;
  }
}
