#pragma once

namespace qtail {

inline constexpr const char* kPageStyle = R"css(
body { font: 15px/1.55 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 1160px; margin: 2rem auto; padding: 0 1.2rem; }
h1 { font-size: 1.7rem; margin-bottom: 0.6rem; }
h2 { font-size: 1.3rem; margin-top: 2.6rem; padding-bottom: 0.2rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1.05rem; margin: 1.5rem 0 0.3rem; }
h1, h2, h3, p, li, figcaption { overflow-wrap: anywhere; }
p { max-width: 62rem; margin: 0.4rem 0; }
a { color: #0072B2; }
.findings { background: #f3f7fa; border-left: 4px solid #0072B2; padding: 0.8rem 1.3rem 1rem; }
.findings h2 { margin: 0; border: 0; }
.findings h3 { margin-top: 0.9rem; }
.flag { color: #8a3b00; }
.cautions { background: #fff6e8; border-left: 4px solid #E69F00; padding: 0.6rem 1rem 0.6rem 2rem;
            max-height: 14rem; overflow-y: auto; }
.charts, .drawings { display: grid; gap: 1rem 1.5rem; }
.charts { grid-template-columns: repeat(auto-fill, minmax(min(100%, 460px), 1fr)); }
.drawings { grid-template-columns: repeat(auto-fill, minmax(230px, 1fr)); }
figure { margin: 0; break-inside: avoid; }
img { width: 100%; height: auto; }
figcaption, footer, small { color: #555; font-size: 0.85rem; font-weight: normal; }
code { font-size: 0.75rem; color: #777; }
details { margin: 1rem 0; }
summary { cursor: pointer; font-weight: 600; }
.scroll { overflow: auto; max-height: 46rem; }
table { border-collapse: collapse; font-size: 0.87rem; margin-top: 0.4rem; }
th, td { padding: 0.2rem 0.7rem; text-align: left; border-bottom: 1px solid #e4e4e4; }
th { position: sticky; top: 0; background: #fff; border-bottom-color: #888; }
.n { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
footer { margin-top: 3rem; }
)css";

}  // namespace qtail
