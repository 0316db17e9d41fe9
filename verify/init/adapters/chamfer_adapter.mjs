// Lets chamfer-verify check a distance transform in Node. Edit transform(), then: chamfer-verify run
// As an .mjs file it can import both ES modules and CommonJS, whatever package.json says.
//
// It answers requests on its standard input and output. Any other line that it prints is a log.
//   in:   image uint8 2 2 3 0 1 1 1 1 1     type, axes, rows, columns, then the cells row by row
//   in:   run
//   out:  = int32 0 3 6 3 4 7               or a refusal: ! reason
import { createInterface } from "node:readline";

// What your transform takes. For labels: Uint32Array and "uint32", or BigUint64Array and "uint64".
const Cells = Uint8Array;
const CELL_TYPE = "uint8";
const AXES = 2;

// What your transform returns. For floats: "float32" or "float64".
const DISTANCE_TYPE = "int32";

// Each cell's distance to the nearest 0 in `image`. Both run row by row.
// If the suite has returns = "nearest", give that 0's index in `image` instead.
// "No distance" is Infinity, a negative number or the type's maximum. An exception is a refusal.
// The last three are null unless the suite names them in `takes`. The domain is 0 in walls.
async function transform(image, rows, columns, { spacing, domain, cost }) {
  // ---- YOUR CALL GOES HERE, in place of this 3-4 transform ----
  const STRAIGHT = 3;
  const DIAGONAL = 4;
  const NO_DISTANCE = 2 ** 31 - 1;
  const steps = [
    { dy: -1, dx: -1, weight: DIAGONAL },
    { dy: -1, dx: 0, weight: STRAIGHT },
    { dy: -1, dx: 1, weight: DIAGONAL },
    { dy: 0, dx: -1, weight: STRAIGHT },
  ];

  const map = new Int32Array(image).map((value) => (value ? NO_DISTANCE : 0));
  // A forward scan, then its mirror image.
  for (const sign of [1, -1]) {
    for (let count = 0; count < map.length; count++) {
      const at = sign > 0 ? count : map.length - 1 - count;
      for (const { dy, dx, weight } of steps) {
        const y = Math.floor(at / columns) + sign * dy;
        const x = (at % columns) + sign * dx;
        if (y < 0 || y >= rows || x < 0 || x >= columns) continue;
        map[at] = Math.min(map[at], map[y * columns + x] + weight);
      }
    }
  }
  // ---- END OF YOUR CALL ----
  return map;
}

// The rest speaks the protocol.

// The values of a further input, which follow its type, axes and sides.
const readFurther = (words) => (words ? Float64Array.from(words.slice(2 + Number(words[1]))) : null);

async function answer(request) {
  const [type, axes, ...numbers] = request.get("image") ?? [];
  if (type !== CELL_TYPE || Number(axes) !== AXES) return `! needs ${AXES} axes of ${CELL_TYPE}`;
  const sides = numbers.slice(0, AXES).map(Number);
  const image = Cells.from(numbers.slice(AXES));
  const cells = sides.reduce((product, side) => product * side);
  if (image.length !== cells) return "! the image's cells do not match its sides";

  const map = await transform(image, ...sides, {
    spacing: readFurther(request.get("spacing")),
    domain: readFurther(request.get("domain")),
    cost: readFurther(request.get("cost")),
  });
  const values = map.join(" ").replaceAll("Infinity", "inf").replaceAll("NaN", "nan");
  return `= ${DISTANCE_TYPE} ${values}`;
}

const refusal = (error) => `! ${String(error).replaceAll("\n", " ")}`;

const request = new Map(); // each line's other words, by its first
for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...words] = line.split(" ");
  if (name === "run") {
    const reply = await answer(request).catch(refusal);
    // Waiting for the write keeps a later crash or hang from taking this reply with it.
    await new Promise((written) => process.stdout.write(`${reply}\n`, written));
    request.clear();
  } else {
    request.set(name, words);
  }
}
process.exit(); // even if a library has left a timer or a thread running
