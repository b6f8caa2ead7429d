# One entry of an instruction sheet: the instruction's line and the lines below it.
# The parser takes the entries one at a time, which keeps time and memory linear
# and lets it report every bad line at once. The tokens are in src/sheet/lexer.ts.

@preprocessor typescript

@{%
import { lexer } from './lexer.ts';

const raw = ([token]) => token.value;
const concat = ([left, right]) => left + right;
const second = (parts) => parts[1];
const nothing = () => '';
const spanning = (first, last, value) => ({
  value,
  column: first.col,
  end: last.col + last.value.length,
});

// A list is linked while it grows, since copying an array in each rule would be quadratic.
function unlink(link) {
  const items = [];
  for (; link !== null; link = link.before) items.push(link.item);
  return items.reverse();
}

function entry([[keyword, ...parts], comment, body]) {
  const args = parts.flatMap((part) => (part === null || 'before' in part ? unlink(part) : part));
  return { keyword: keyword.text, args, comment, body: body.value };
}
%}

@lexer lexer

entry ->
    instruction   comment %body {% entry %}
  | workspaceLine comment %body {% entry %}

comment ->
    null            {% nothing %}
  | %space %comment {% ([space, text]) => space.value + text.value %}

instruction ->
    "base"    argument arguments
  | "merge"   argument arguments
  | "pull"    argument argument arguments
  | "pr"      argument arguments
  | "fixup"   argument arguments
  | "pick"    argument
  | "include" argument
  | "forbid"  argument
  | "resolve" argument argument
  | "resolve" argument execWord text
  | "series"  argument
  | "exec"    text
  | "commit"  remark
  | "pause"   remark
  | "."       remark

# Only a workspace file has these.
workspaceLine ->
    "repository" argument argument arguments
  | "patch"      argument

execWord -> %space "exec" {% ([, token]) => spanning(token, token, token.value) %}

# Words are split on spaces and quoted as in a shell. Nothing is expanded.
arguments ->
    null               {% () => null %}
  | arguments argument {% ([before, item]) => ({ before, item }) %}

argument -> %space word {% second %}

word ->
    piece      {% id %}
  | word piece {% ([word, piece]) => ({ ...word, value: word.value + piece.value, end: piece.end }) %}

piece ->
    %chars                     {% ([token]) => spanning(token, token, token.value) %}
  | %escape                    {% ([token]) => spanning(token, token, token.value.slice(1)) %}
  | %backslash escaped         {% ([first, last]) => spanning(first, last, last.value) %}
  | %single inSingle %single   {% ([first, value, last]) => spanning(first, last, value) %}
  | %double inDouble %double   {% ([first, value, last]) => spanning(first, last, value) %}

escaped -> %chars {% id %} | %single {% id %}

inSingle -> null {% nothing %} | inSingle singleText {% concat %}
singleText -> plain {% id %} | %double {% raw %} | %escape {% raw %}

inDouble -> null {% nothing %} | inDouble doubleText {% concat %}
doubleText ->
    plain   {% id %}
  | %single {% raw %}
  | %escape {% ([token]) => token.value.replace(/^\\(["\\])/, '$1') %}

plain -> %chars {% raw %} | %space {% raw %} | %backslash {% raw %}

# The rest of the line, as it was typed.
remark -> null {% () => null %} | text {% id %}
text -> %space verbatim {% second %}

verbatim ->
    visible      {% ([token]) => spanning(token, token, token.value) %}
  | verbatim any {% ([text, token]) => spanning({ col: text.column }, token, text.value + token.value) %}

any -> visible {% id %} | %space {% id %}
visible -> %chars {% id %} | %escape {% id %} | %backslash {% id %} | %single {% id %} | %double {% id %}
