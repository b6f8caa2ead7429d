import { rowHeight } from './arcs.ts';

export const styleSheet = `
:root { color-scheme: light dark; --page: #fff; --text: #1c2128; --dim: #59636e; --line: #d8dee4; --panel: #f5f7f9;
  --good: #176f33; --warn: #8a5a00; --bad: #bb1f2c; --link: #0b5cc4; --good-fill: #e3f6e8; --warn-fill: #fdf0c8; --bad-fill: #fde7e7; }
@media (prefers-color-scheme: dark) { :root { --page: #11151b; --text: #e4e9ef; --dim: #9aa5b1; --line: #30373f; --panel: #1a2028;
  --good: #62d07f; --warn: #e9b949; --bad: #ff9089; --link: #79b4ff; --good-fill: #142b1c; --warn-fill: #382c0d; --bad-fill: #3a1a1c; } }
* { box-sizing: border-box; }
body { max-width: 62rem; margin: 0 auto; padding: 1.5rem 1rem; font: 15px/1.5 system-ui, sans-serif; color: var(--text); background: var(--page); overflow-wrap: anywhere; }
a { color: var(--link); }
b { font-weight: 600; }
code { font: 0.88em ui-monospace, monospace; }
h1 { margin: 0; font-size: 1.5rem; line-height: 1.25; }
h2, h3 { margin: 2rem 0 0.5rem; font-size: 1.15rem; }
h2.branch { padding-top: 1.5rem; border-top: 2px solid var(--line); font-size: 1.4rem; }
header { padding: 1rem 1.25rem; border-left: 6px solid var(--good); border-radius: 8px; background: var(--good-fill); }
header.unfit { border-color: var(--bad); background: var(--bad-fill); }
header p, header ul { margin: 0.4rem 0 0; }
header ul { padding-left: 1.2rem; }
footer { margin-top: 3rem; color: var(--dim); font-size: 0.85rem; }
main ul { margin: 0; padding: 0; list-style: none; }
summary { padding: 0.4rem 0; cursor: pointer; font-weight: 600; }
.good { color: var(--good); } .warn { color: var(--warn); } .bad { color: var(--bad); } .dim { color: var(--dim); }
.counts { display: flex; flex-wrap: wrap; gap: 0.6rem; }
.more > details > summary { padding-top: 0; color: var(--link); font-weight: 400; }
.counts li { flex: 0 1 10.5rem; padding: 0.6rem 0.9rem; border-radius: 8px; background: var(--panel); color: var(--dim); }
.counts b { display: block; font-size: 1.6rem; line-height: 1.2; }
.topics, .clashes { margin-bottom: 0.6rem; border: 1px solid var(--line); border-radius: 8px; }
.topics > li, .clashes > li { padding: 0.5rem 0.8rem; }
.topics > li + li, .clashes > li + li { border-top: 1px solid var(--line); }
.topics summary { padding: 0; color: var(--dim); font-size: 0.9rem; font-weight: 400; }
.head { display: flex; flex-wrap: wrap; gap: 0 0.6rem; align-items: baseline; }
.state { margin-left: auto; padding: 0 0.6rem; border-radius: 1rem; background: var(--panel); color: var(--dim); font-size: 0.85rem; }
.note { margin: 0.3rem 0; padding-left: 0.7rem; border-left: 3px solid var(--line); white-space: pre-wrap; }
.commits { font-size: 0.9rem; } .commits code { color: var(--dim); }
.clashes span, .clashes b { margin-right: 0.5rem; }
.names { columns: 16rem; }
.legend { margin: 0.4rem 0; color: var(--dim); font-size: 0.85rem; }
.legend span { margin-left: 0.6rem; white-space: nowrap; }
.legend i { display: inline-block; width: 1.4rem; border-radius: 4px; font-style: normal; text-align: center; }
.arcs { display: flex; gap: 0.4rem; margin: 0.5rem 0; }
.arcs svg { flex: none; }
.arcs ul { min-width: 0; }
.arcs li { height: ${rowHeight}px; overflow: hidden; line-height: ${rowHeight}px; text-overflow: ellipsis; white-space: nowrap; }
.arcs li span { margin-left: 0.4rem; font-size: 0.85rem; }
.arcs circle { fill: var(--text); }
.arcs path { fill: none; stroke: var(--dim); stroke-width: 1.5; }
.arcs .open { stroke: var(--bad); } .arcs .settled { stroke-dasharray: 4 3; } .arcs path:hover { stroke-width: 4; }
.grid { overflow-x: auto; }
table { border-spacing: 2px; font-size: 0.85rem; }
thead th span { color: var(--dim); font-weight: 400; white-space: nowrap; writing-mode: vertical-rl; transform: rotate(180deg); }
thead th { padding: 0; vertical-align: bottom; }
tbody th, thead td { position: sticky; left: 0; z-index: 1; width: min(15rem, 42vw); min-width: min(15rem, 42vw); max-width: min(15rem, 42vw); overflow: hidden; background: var(--page); font-weight: 400; text-align: left; text-overflow: ellipsis; white-space: nowrap; }
tbody td { min-width: 1.35rem; padding: 0; border-radius: 4px; text-align: center; }
tbody .why { padding-left: 0.6rem; color: var(--dim); text-align: left; white-space: nowrap; }
.same { background: var(--panel); color: var(--dim); } .changed { background: var(--good-fill); color: var(--good); }
.held { background: var(--warn-fill); color: var(--warn); font-weight: 700; } .out { background: var(--bad); color: var(--page); font-weight: 700; }
`;
