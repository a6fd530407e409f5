// The zoomable photograph. The wheel zooms. A drag draws with the chosen tool, moves a handle, or else pans.
const COLOURS = { notch: "#ff1744", region: "#00b0ff", ruler: "#ffd600", gauge: "#ffd600", line: "#ffd600" };
const NAMES = { notch: ["mouth", "tip"], line: ["0"] };
const CLICK_PX = 4; // on the screen: a shorter drag is a click

export default {
  template: `
    <svg ref="svg" class="canvas filling" :viewBox="box.join(' ')" :style="{cursor: tool ? 'crosshair' : 'grab'}"
      style="width: 100%; background: #263238; touch-action: none; user-select: none"
      @wheel.prevent="zoom" @pointerdown="press($event)" @pointermove="move" @pointerup="release" @dblclick="fit">
      <image v-if="picture" class="picture" :href="picture" v-bind="placed(view)" />
      <image v-if="layer" class="layer" :href="layer" v-bind="placed(grid)" :opacity="opacity" />
      <g fill="none" stroke-width="1.5" :stroke="ink">
        <polyline v-for="line in lines" :points="line.join(' ')" vector-effect="non-scaling-stroke" />
      </g>
      <g v-for="(points, name) in drawn" :class="name" :stroke="colours[name]" stroke-width="2">
        <polygon :points="points.join(' ')" fill="none" vector-effect="non-scaling-stroke" />
        <g v-for="([x, y], index) in points">
          <circle :cx="x" :cy="y" :r="7 * unit" :fill="colours[name]" fill-opacity="0.25" style="cursor: move"
            vector-effect="non-scaling-stroke" @pointerdown.stop="press($event, name, index)" />
          <text :x="x + 11 * unit" :y="y + 5 * unit" :font-size="14 * unit" fill="white" stroke="black"
            :stroke-width="3 * unit" paint-order="stroke" pointer-events="none">{{ names[name]?.[index] }}</text>
        </g>
      </g>
      <circle v-if="marker" :cx="marker[0]" :cy="marker[1]" :r="5 * unit" fill="#ffd600" stroke="black"
        vector-effect="non-scaling-stroke" />
    </svg>`,
  props: {
    view: { default: [0, 0, 1, 1] }, // x, y, width and height of the photograph
    picture: String,
    layer: String, // a coloured field,
    grid: Array, // and where it lies
    opacity: { default: 1 },
    lines: Array, // polylines that cannot be dragged,
    ink: { default: "#00e676" }, // and their colour
    shapes: Object, // the points of the notch, the region, the ruler and so on
    inset: { default: 0 }, // how far within the view their points must stay
    marker: Array,
    tool: String, // the shape that a drag draws
  },
  emits: ["shape", "point"],
  data() {
    return { box: [...this.view], screen: [1, 1], drag: null, changed: {}, colours: COLOURS, names: NAMES };
  },
  computed: {
    unit() {
      return Math.max(this.box[2] / this.screen[0], this.box[3] / this.screen[1]);
    },
    drawn() {
      return { ...this.shapes, ...this.changed };
    },
  },
  watch: {
    view(now, before) {
      if (String(now) !== String(before)) this.fit();
    },
    shapes() {
      if (!this.drag) this.changed = {};
    },
  },
  mounted() {
    this.observer = new ResizeObserver(([{ contentRect: size }]) => (this.screen = [size.width || 1, size.height || 1]));
    this.observer.observe(this.$refs.svg);
  },
  unmounted() {
    this.observer.disconnect();
  },
  methods: {
    placed: ([x, y, width, height]) => ({ x, y, width, height, preserveAspectRatio: "none" }),
    fit() {
      this.box = [...this.view];
    },
    at(event) {
      const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.$refs.svg.getScreenCTM().inverse());
      return [point.x, point.y];
    },
    within([x, y]) {
      const [left, top, width, height] = this.view;
      const held = (value, low, size) => Math.min(Math.max(value, low + this.inset), low + size - this.inset);
      return [held(x, left, width), held(y, top, height)];
    },
    zoom(event) {
      const [x, y] = this.at(event), [left, top, width, height] = this.box;
      const wanted = width * (event.deltaY > 0 ? 1.25 : 0.8);
      const factor = Math.min(Math.max(wanted, this.view[2] / 100), 2 * this.view[2]) / width;
      this.box = [x - (x - left) * factor, y - (y - top) * factor, width * factor, height * factor];
    },
    press(event, name, index) {
      this.$refs.svg.setPointerCapture(event.pointerId);
      const tool = event.button === 0 && !event.shiftKey ? this.tool : "";
      if (tool === "notch" && name === "notch" && index === 0) index = undefined; // a new notch from the old mouth
      this.drag = { name: name || tool, index, from: this.at(event), screen: [event.clientX, event.clientY], moved: false };
    },
    move(event) {
      const drag = this.drag;
      if (!drag) return;
      drag.moved ||= Math.hypot(event.clientX - drag.screen[0], event.clientY - drag.screen[1]) > CLICK_PX;
      if (!drag.moved) return;
      const [x, y] = this.at(event), from = this.within(drag.from), to = this.within([x, y]);
      if (!drag.name) {
        this.box = [this.box[0] + drag.from[0] - x, this.box[1] + drag.from[1] - y, this.box[2], this.box[3]];
      } else if (drag.index !== undefined) {
        this.changed[drag.name] = this.drawn[drag.name].map((point, index) => (index === drag.index ? to : point));
      } else {
        this.changed[drag.name] = drag.name === "region" ? [from, [to[0], from[1]], to, [from[0], to[1]]] : [from, to];
      }
    },
    release() {
      const drag = this.drag;
      this.drag = null;
      if (drag && !drag.moved) this.$emit("point", ...drag.from);
      else if (drag?.name) this.$emit("shape", drag.name, this.changed[drag.name]);
    },
  },
};
