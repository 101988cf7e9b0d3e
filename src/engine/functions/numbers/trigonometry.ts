import { PgError } from '../../errors.ts';
import { divideFloats, isInfinite, multiplyFloats } from '../../types/numbers/float-arithmetic.ts';
import type { FunctionFamily } from '../implementation.ts';
import { acos, asin, atan, atan2, cos, sin, tan } from './elementary.ts';

type Real = (value: number) => number;

const RADIANS_PER_DEGREE = Math.PI / 180;

const unless =
  (outside: (value: number) => boolean, compute: Real): Real =>
  (value) => {
    if (outside(value)) throw new PgError('numeric_value_out_of_range', 'input is out of range');
    return Number.isNaN(value) ? value : compute(value);
  };

const ofAngle = (compute: Real): Real => unless(isInfinite, compute);
const ofRatio = (compute: Real): Real => unless((value) => Math.abs(value) > 1, compute);

// The functions in degrees are scaled piecewise, so that they are exact at 30, 45, 60 and 90.
const sineTo30: Real = (degrees) => sin(degrees * RADIANS_PER_DEGREE) / sin(30 * RADIANS_PER_DEGREE) / 2;
const cosineTo60: Real = (degrees) =>
  1 - (1 - cos(degrees * RADIANS_PER_DEGREE)) / (1 - cos(60 * RADIANS_PER_DEGREE)) / 2;
const acuteSine: Real = (degrees) => (degrees <= 30 ? sineTo30(degrees) : cosineTo60(90 - degrees));
const acuteCosine: Real = (degrees) => (degrees <= 60 ? cosineTo60(degrees) : sineTo30(90 - degrees));
const acuteArcsine: Real = (ratio) =>
  ratio <= 0.5 ? (asin(ratio) / asin(0.5)) * 30 : 90 - (acos(ratio) / acos(0.5)) * 60;
const acuteArccosine: Real = (ratio) =>
  ratio <= 0.5 ? 90 - (asin(ratio) / asin(0.5)) * 30 : (acos(ratio) / acos(0.5)) * 60;

function inDegrees(combine: (sine: number, cosine: number) => number): Real {
  return ofAngle((degrees) => {
    if (degrees % 360 === 0) return combine(degrees % 360, 1);
    const turn = Math.abs(degrees % 360);
    const half = turn > 180 ? 360 - turn : turn;
    const acute = half > 90 ? 180 - half : half;
    const sineSign = degrees % 360 < 0 === turn > 180 ? 1 : -1;
    return combine(sineSign * acuteSine(acute), (half > 90 ? -1 : 1) * acuteCosine(acute));
  });
}

const radiansToDegrees: Real = (radians) => (radians / (Math.PI / 4)) * 45;

export const trigonometricFunctions: FunctionFamily = {
  pi: () => Math.PI,
  degrees: (radians: number) => divideFloats(radians, RADIANS_PER_DEGREE),
  radians: (degrees: number) => multiplyFloats(degrees, RADIANS_PER_DEGREE),
  sin: ofAngle(sin),
  cos: ofAngle(cos),
  tan: ofAngle(tan),
  cot: ofAngle((angle) => 1 / tan(angle)),
  asin: ofRatio(asin),
  acos: ofRatio(acos),
  atan,
  atan2,
  sind: inDegrees((sine) => sine),
  cosd: inDegrees((_, cosine) => cosine),
  tand: inDegrees((sine, cosine) => sine / cosine + 0),
  cotd: inDegrees((sine, cosine) => cosine / sine + 0),
  asind: ofRatio((ratio) => (ratio >= 0 ? acuteArcsine(ratio) : -acuteArcsine(-ratio))),
  acosd: ofRatio((ratio) => (ratio >= 0 ? acuteArccosine(ratio) : 90 + acuteArcsine(-ratio))),
  atand: (ratio: number) => radiansToDegrees(atan(ratio)),
  atan2d: (y: number, x: number) => radiansToDegrees(atan2(y, x)),
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: unless((value) => value < 1, Math.acosh),
  atanh: ofRatio(Math.atanh),
};
