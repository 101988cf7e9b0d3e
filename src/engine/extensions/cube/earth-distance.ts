/** The extension earthdistance: the earth as a sphere, and a place on it as a point in three dimensions. */

import type { FunctionFamily } from '../../functions/implementation.ts';
import type { Point } from '../../types/geometry/shapes.ts';
import type { Cube } from './cube-type.ts';
import { lowerOn } from './cube-type.ts';
import { distance, enlarge } from './functions.ts';

const RADIUS_IN_METRES = 6378168;
const RADIUS_IN_MILES = 3958.747716;
const RADIANS_PER_DEGREE = Math.PI / 180;

const clamped = (value: number, least: number, most: number) => Math.min(Math.max(value, least), most);

const arcOf = (chord: number) => 2 * RADIUS_IN_METRES * Math.asin(clamped(chord / (2 * RADIUS_IN_METRES), 0, 1));
const chordOf = (arc: number) => 2 * RADIUS_IN_METRES * Math.sin(clamped(arc / (2 * RADIUS_IN_METRES), 0, Math.PI / 2));

function place(latitude: number, longitude: number): Cube {
  const [north, east] = [latitude * RADIANS_PER_DEGREE, longitude * RADIANS_PER_DEGREE];
  const fromAxis = RADIUS_IN_METRES * Math.cos(north);
  const corner = [fromAxis * Math.cos(east), fromAxis * Math.sin(east), RADIUS_IN_METRES * Math.sin(north)];
  return { first: corner, second: corner };
}

/** By the haversine formula. A point's x is its longitude. */
function milesBetween(from: Point, to: Point): number {
  const radians = (degrees: number) => (degrees / 360) * 2 * Math.PI;
  const [north, otherNorth] = [radians(from.y), radians(to.y)];
  const apart = Math.abs(radians(from.x) - radians(to.x));
  const [across, along] = [Math.abs(north - otherNorth), Math.min(apart, 2 * Math.PI - apart)].map((angle) =>
    Math.sin(angle / 2),
  );
  const haversine = across * across + Math.cos(north) * Math.cos(otherNorth) * along * along;
  return 2 * RADIUS_IN_MILES * Math.asin(Math.min(1, Math.sqrt(haversine)));
}

export const earthDistanceFunctions: FunctionFamily = {
  earthdistance_earth: () => RADIUS_IN_METRES,
  earthdistance_sec_to_gc: arcOf,
  earthdistance_gc_to_sec: chordOf,
  earthdistance_ll_to_earth: place,
  earthdistance_latitude: (point: Cube) =>
    Math.asin(clamped(lowerOn(point, 2) / RADIUS_IN_METRES, -1, 1)) / RADIANS_PER_DEGREE,
  earthdistance_longitude: (point: Cube) => Math.atan2(lowerOn(point, 1), lowerOn(point, 0)) / RADIANS_PER_DEGREE,
  earthdistance_earth_distance: (from: Cube, to: Cube) => arcOf(distance(from, to)),
  earthdistance_earth_box: (centre: Cube, arc: number) => enlarge(centre, chordOf(arc), 3),
  geo_distance: milesBetween,
};
