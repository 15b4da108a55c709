// Which slide is on, and its clip. Nothing leaves the screen before its successor can be seen.

import { element, ITEMS, TALK, tell } from "./data.js";

export class Show {
  index = 0;
  /**
   * The slide's clip, from when it is asked to play until it has ended.
   * @type {HTMLVideoElement | null}
   */
  video = null;
  /** @type {(() => void)[]} */
  #listeners = [];
  /** @type {Map<number, string>} */
  #addresses = new Map();

  /** The frame of the film that is on the screen. */
  get frame() {
    const { first, end, loops } = TALK.slides[this.index];
    // A clip begins with the frame that was held before it.
    const start = first - Number(this.index > 0 && !loops);
    const played = this.video ? Math.floor(this.video.currentTime * TALK.fps + 0.01) : Infinity;
    return Math.min(start + played, end - 1);
  }

  /** @param {() => void} listener */
  watch(listener) {
    this.#listeners.push(listener);
  }

  /** A clip under way is finished first, unless it loops. */
  next() {
    if (this.video && !TALK.slides[this.index].loops) {
      this.hold(this.index);
    } else if (this.index + 1 < ITEMS.length) {
      this.play(this.index + 1);
    }
  }

  back() {
    this.goTo(this.index - 1);
  }

  /**
   * At once, to the state in which a slide waits.
   * @param {number} wanted
   */
  goTo(wanted) {
    const index = Math.min(Math.max(wanted, 0), ITEMS.length - 1);
    this.hold(index);
    if (TALK.slides[index].loops) {
      this.play(index);
    }
  }

  /** @param {number} index */
  hold(index) {
    this.#enter(index, null);
    this.#showStill();
    this.#clearClips();
  }

  /** @param {number} index */
  play(index) {
    const video = document.createElement("video");
    Object.assign(video, { playsInline: true, className: "waiting", src: this.#address(index) });
    video.loop = TALK.slides[index].loops;
    /** @type {(event: string, action: () => void) => void} */
    const on = (event, action) =>
      video.addEventListener(event, () => this.video === video && action());
    on("playing", () => {
      video.className = "";
      this.#clearClips();
      tell("");
    });
    on("ended", () => {
      // It stays, since the still's colours may differ by a shade.
      this.video = null;
      this.#showStill();
      this.#prepare(index + 1);
    });
    on("error", () => {
      this.hold(index);
      tell("This browser cannot play H.264 video, so the slides stand still.");
    });
    element("clips").append(video);
    this.#enter(index, video);
    this.resume();
  }

  resume() {
    const { video } = this;
    video?.play().catch(({ name }) => {
      // Before the first click or key, a browser plays only without sound, or not at all.
      if (name === "NotAllowedError" && this.video === video) {
        if (video.muted) {
          this.hold(this.index);
        }
        video.muted = true;
        this.resume();
      }
    });
  }

  /**
   * @param {number} index
   * @param {HTMLVideoElement | null} video
   */
  #enter(index, video) {
    this.video?.pause();
    this.index = index;
    this.video = video;
    for (const listener of this.#listeners) {
      listener();
    }
  }

  #showStill() {
    ITEMS.forEach(({ item }, index) => {
      item.classList.toggle("shown", index === this.index);
    });
  }

  #clearClips() {
    for (const video of element("clips").querySelectorAll("video")) {
      if (video !== this.video) {
        video.removeAttribute("src");
        video.load(); // Frees its decoder.
        video.remove();
      }
    }
  }

  /** @param {number} index */
  #prepare(index) {
    if (index < ITEMS.length) {
      this.#address(index);
    }
  }

  /** @param {number} index */
  #address(index) {
    let address = this.#addresses.get(index);
    if (!address) {
      const letters = atob(ITEMS[index].clip.textContent ?? "");
      const bytes = new Uint8Array(letters.length);
      for (let at = 0; at < bytes.length; at++) {
        bytes[at] = letters.charCodeAt(at);
      }
      address = URL.createObjectURL(new Blob([bytes], { type: "video/mp4" }));
      this.#addresses.set(index, address);
    }
    return address;
  }
}
