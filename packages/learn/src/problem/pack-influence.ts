// A study may have a million fold scores, so an influence is stored in 12 bits a bucket: two characters that
// JSON need not escape. The first two hold the power of 2 by which the others are scaled.
const DIGITS =
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const VALUE_OF = Uint8Array.from({ length: 128 }, (_, code) =>
  DIGITS.indexOf(String.fromCharCode(code)),
);
const ZERO = 2048;
const LARGEST = 2047;

const bits = new DataView(new ArrayBuffer(8));

/** The least power of 2 above `size`, read from its bits so that no rounding has a say. */
function exponentAbove(size: number): number {
  bits.setFloat64(0, size);
  return Math.min(1023, (bits.getUint16(0) >> 4) - 1022);
}

export function packInfluence(influence: number[]): string {
  const exponent = exponentAbove(
    influence.reduce((most, each) => Math.max(most, Math.abs(each)), 0),
  );
  const unit = 2 ** exponent;
  const codes: number[] = [];
  const add = (value: number) =>
    codes.push(
      DIGITS.charCodeAt((value + ZERO) >> 6),
      DIGITS.charCodeAt((value + ZERO) & 63),
    );
  add(exponent);
  for (const each of influence) add(Math.round((each / unit) * LARGEST));
  return String.fromCharCode(...codes);
}

export function unpackInfluence(packed: string): number[] {
  const valueAt = (at: number) =>
    64 * VALUE_OF[packed.charCodeAt(at)] +
    VALUE_OF[packed.charCodeAt(at + 1)] -
    ZERO;
  const unit = 2 ** valueAt(0) / LARGEST;
  const influence: number[] = [];
  for (let at = 2; at < packed.length; at += 2) {
    influence.push(unit * valueAt(at));
  }
  return influence;
}
