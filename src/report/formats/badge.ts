import { markup } from '../markup.ts';
import type { Report } from '../report-schema.ts';

const LABEL = 'PostgreSQL parity';
const LABEL_WIDTH = 114;
const COLOURS = [
  [99, '#2c7a39'],
  [90, '#5f7a1c'],
  [70, '#96690a'],
  [0, '#b5352d'],
] as const;

export function formatBadge({ summary: { score } }: Report): string {
  const text = `${Math.floor(score * 10) / 10}%`;
  const width = 16 + 7 * text.length;
  const colour = COLOURS.find(([least]) => score >= least)?.[1];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${LABEL_WIDTH + width}" height="20" role="img" aria-label="${LABEL}: ${text}">
  <title>${LABEL}: ${text}</title>
  <clipPath id="corners"><rect width="${LABEL_WIDTH + width}" height="20" rx="3"/></clipPath>
  <g clip-path="url(#corners)">
    <rect width="${LABEL_WIDTH}" height="20" fill="#555"/>
    <rect x="${LABEL_WIDTH}" width="${width}" height="20" fill="${colour}"/>
  </g>
  <g fill="#fff" text-anchor="middle" font-family="Verdana,DejaVu Sans,sans-serif" font-size="11">
    <text x="${LABEL_WIDTH / 2}" y="14">${LABEL}</text>
    <text x="${LABEL_WIDTH + width / 2}" y="14">${text}</text>
  </g>
</svg>
`.text;
}
