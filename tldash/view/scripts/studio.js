// Pictures and short movies for slides. A second copy of the large plot is drawn out of sight.
import { box, download, element } from "./dom.js";

const [WIDTH, HEIGHT, HEAD] = [1600, 900, 92];
const MOVIE_SECONDS = 10;
const nextPaint = () => new Promise(requestAnimationFrame);

export class Studio {
  node = box("studio");

  /** `borrow` builds the large plot again, and `state` gives what to draw. */
  constructor(borrow, state) {
    this.borrow = borrow;
    this.state = state;
    this.node.inert = true;
  }

  async savePicture() {
    await this.shoot(1, async (canvas, expose) => {
      await expose();
      download("traffic.png", await new Promise((done) => canvas.toBlob(done)));
    });
  }

  /** It ends after ten seconds, or when this is called again. */
  async saveMovie(progress) {
    if (this.recorder) return this.recorder.stop();
    const types = ["video/mp4;codecs=avc1", "video/webm"];
    const mimeType = types.find((type) => MediaRecorder.isTypeSupported(type));
    await this.shoot(0.8, async (canvas, expose) => {
      await expose();
      const recorder = new MediaRecorder(canvas.captureStream(), {
        mimeType,
        videoBitsPerSecond: 5e6,
      });
      const movie = new Promise((done, fail) => {
        recorder.ondataavailable = (event) => done(event.data);
        recorder.onerror = fail;
      });
      const end = performance.now() + 1000 * MOVIE_SECONDS;
      this.recorder = recorder;
      for (recorder.start(); recorder.state === "recording"; await expose()) {
        progress(Math.ceil((end - performance.now()) / 1000));
        if (performance.now() > end) recorder.stop();
      }
      this.recorder = undefined;
      progress(0);
      download(`traffic.${mimeType.match(/mp4|webm/)}`, await movie);
    });
  }

  async shoot(scale, work) {
    const part = await this.borrow(this.node);
    const canvas = element("canvas", { width: scale * WIDTH, height: scale * HEIGHT });
    const pen = canvas.getContext("2d");
    pen.scale(scale, scale);
    try {
      await work(canvas, async () => {
        const state = this.state();
        part.draw(state);
        await nextPaint();
        await nextPaint();
        this.compose(pen, part, state.frame);
      });
    } finally {
      part.node.remove();
      await part.plots[0].remove();
    }
  }

  compose(pen, part, { time, nu, f, lights }) {
    const style = getComputedStyle(this.node);
    pen.fillStyle = style.backgroundColor;
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    pen.drawImage(part.plots[0].view.export("png").canvas, 0, HEAD, WIDTH, HEIGHT - HEAD);
    Object.assign(pen, {
      font: "24px system-ui, sans-serif",
      fillStyle: style.color,
      lineWidth: 5,
    });
    let x = 24;
    for (const key of part.node.querySelectorAll(".heading > :not(button, [hidden])")) {
      const [tick, mark] = [key.querySelector("input"), key.querySelector(".swatch")];
      if (tick && !tick.checked) continue;
      if (mark) {
        const { borderTopColor, borderTopStyle, backgroundColor } = getComputedStyle(mark);
        pen.strokeStyle = borderTopStyle === "none" ? backgroundColor : borderTopColor;
        pen.setLineDash({ dashed: [10, 5], dotted: [4, 4] }[borderTopStyle] ?? []);
        pen.stroke(new Path2D(`M${x} 34h40`));
        x += 48;
      }
      const words = key.dataset.words ?? key.textContent;
      pen.fillText(words, x, 42);
      x += pen.measureText(words).width + 30;
    }
    const words = `${lights.length ? `ν = ${nu}, f = ${f}, ` : ""}time ${time.toFixed(0)}`;
    pen.fillText(words, 24, 78);
  }
}
