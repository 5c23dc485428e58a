import type { Figure } from './measure.js';

const [labelWidth, barWidth, rowHeight, top] = [270, 340, 26, 44];

/** The catch rates as an SVG bar chart. It has a background of its own, so that it reads on a dark page too. */
export function drawChart(rates: Figure[]) {
  const rows = rates.map(({ name, measured, rate = 0 }, index) => {
    const y = top + index * rowHeight;
    const colour = name.startsWith('Baseline') ? '#9a9a9a' : '#512bd4';
    return [
      `<text x="${labelWidth - 10}" y="${y + 13}" text-anchor="end">${name}</text>`,
      `<rect x="${labelWidth}" y="${y}" width="${Math.max(1, Math.round(rate * barWidth))}" height="17" fill="${colour}"/>`,
      `<text x="${labelWidth + Math.round(rate * barWidth) + 8}" y="${y + 13}">${measured}</text>`,
    ].join('');
  });
  const size = `width="${labelWidth + barWidth + 120}" height="${top + rates.length * rowHeight + 8}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13">`,
    `<rect ${size} fill="white"/>`,
    '<text x="16" y="26" font-size="15" font-weight="bold">Runs stopped on their first line</text>',
    ...rows,
    '</svg>\n',
  ].join('\n');
}
