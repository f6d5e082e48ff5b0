// Lists what is wrong with the page as laid out, with every fold open. Given a font, it first
// puts that in place of the page's own.
(width, dark, font) => {
  const faults = [], all = s => [...document.querySelectorAll(s)], root = document.documentElement;
  const closed = all('details:not([open])');
  closed.forEach(d => d.open = true);
  document.body.style.fontFamily = font;
  if (root.scrollWidth > width) faults.push('the page scrolls sideways: ' + root.scrollWidth + ' px');
  if (all('body script, script:not([src]), img, iframe, object, [onerror], [onload]').length) faults.push('text became markup');
  for (const a of all('a[href^="#"]'))
    if (!document.getElementById(decodeURIComponent(a.hash.slice(1)))) faults.push('dead link ' + a.hash);
  for (const svg of all('svg').filter(svg => svg.checkVisibility())) {
    const frame = svg.getBoundingClientRect(), scale = frame.width / svg.viewBox.baseVal.width;
    if (scale * svg.getAttribute('font-size') < 9) faults.push('chart text is under 9 px');
    if (svg.closest('.wide') && frame.width < svg.closest('figure').clientWidth - 1) faults.push('a chart leaves its width unused');
    const before = [];
    for (const text of svg.querySelectorAll('text')) {
      const b = text.getBoundingClientRect();
      if (b.left < frame.left - 1 || b.right > frame.right + 1 || b.top < frame.top - 1 || b.bottom > frame.bottom + 1)
        faults.push('cut off: ' + text.textContent);
      const middle = (b.top + b.bottom) / 2;
      if (before.some(a => a.left < b.right - 1 && b.left < a.right - 1 && a.top < middle && middle < a.bottom))
        faults.push('collides: ' + text.textContent);
      before.push(b);
    }
  }
  const light = colour => colour.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
    .map(c => c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
    .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
  const behind = e => (c => c == 'rgba(0, 0, 0, 0)' ? behind(e.parentElement) : c)(getComputedStyle(e).backgroundColor);
  if (light(behind(document.body)) < 0.5 != dark) faults.push('the colour scheme is ignored');
  for (const e of all('p, a, dt, th, code, summary, footer, .badge, .totals li')) {
    const ratio = light(getComputedStyle(e).color) / light(behind(e));
    if (Math.max(ratio, 1 / ratio) < 4.5) faults.push('low contrast: ' + e.textContent);
  }
  closed.forEach(d => d.open = false);
  document.body.style.fontFamily = '';
  return [...new Set(faults)];
}
