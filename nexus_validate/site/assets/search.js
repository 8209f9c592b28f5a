// Material's search reads "-" and ":" as operators, so that "--decimals" finds nothing, and it is
// content with any one word. It has no setting for either. So each query is rewritten on its way to
// the search worker, to ask for every word.
"use strict";

(() => {
  const QUERY = 2, post = Worker.prototype.postMessage;
  const SLIGHT = /^(?:a|an|and|are|by|do|for|from|how|i|in|is|it|my|of|on|or|the|to|what|with)$/;
  Worker.prototype.postMessage = function (message, ...rest) {
    if (message?.type !== QUERY || typeof message.data !== "string") return post.call(this, message, ...rest);
    const words = message.data.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
    const telling = words.filter((word) => !SLIGHT.test(word));
    // A word is matched by its beginning, so a singular finds its plural too. 1 must not find 10.
    const stem = (word) => (/^\d{1,2}$/.test(word) ? word : `${word.replace(/(?<=.{4})(?:ies|s)$/, "")}*`);
    const asked = (telling.length ? telling : words).map((word) => `+${stem(word)}`);
    return post.call(this, { ...message, data: asked.join(" ") }, ...rest);
  };
})();
