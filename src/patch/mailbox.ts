// A file of several mails, as `git format-patch --stdout` and the forges write it.

/** As git-mailsplit(1) knows the first line of a mail, with a field of the header below it. */
const mailStart = /^(?=From \S+ .*\d\d:\d\d:\d\d.* \d{4}\r?\n[\w-]+:)/m;

/** The mails of a mailbox. Any other text is one piece. */
export function splitMailbox(text: string): string[] {
  return text.trimStart().startsWith('From ') ? text.trimStart().split(mailStart) : [text];
}

/** The mail "0/3" that introduces the others, and has no diff. */
export function isCoverLetter(mail: string): boolean {
  return /^Subject: \[[^\]\n]*\b0+\/\d+\]/m.test(mail) && !/^(diff -|@@ -)/m.test(mail);
}
