// The page's wording, as [English, Chinese].

import { inWords } from "../pad/messages.js";
import { recall, remember } from "./dom.js";

const WORDS = {
  write: ["Write", "书写"],
  file: ["Read a file", "识别文件"],
  practise: ["Practise", "练字"],
  collect: ["Collect", "采集"],
  otherLanguage: ["中文", "English"],
  theme: ["Switch between light and dark", "切换浅色或深色"],
  text: ["Your text", "已输入的文字"],
  textHint: ["Your text", "已输入的文字"],
  copy: ["Copy", "复制"],
  copied: ["Copied.", "已复制。"],
  nothingToCopy: ["There is no text to copy yet.", "还没有可复制的文字。"],
  notCopied: ["The browser did not allow copying. Please try again.", "浏览器未允许复制，请重试。"],
  inkNotEntered: ["Nothing was copied, since the ink has not been entered.", "笔迹尚未输入，未复制任何内容。"],
  invitation: ["Write a character, a word or a line", "在这里写字、写词、写句子"],
  turn: ["Turn", "旋转"],
  correction: ["Not listed? Type what you wrote", "没有想要的？输入你写的字"],
  teach: ["Teach", "学习"],
  taught: ["Learnt “{}”.", "已学习“{}”。"],
  request: ["This request, with curl", "此请求的 curl 命令"],
  options: ["Recognition", "识别设置"],
  mode: ["Mode", "模式"],
  auto: ["Auto", "自动"],
  character: ["Character", "单字"],
  word: ["Word", "词语"],
  line: ["Line", "整行"],
  overlaid: ["Overlaid", "叠写"],
  writtenLanguage: ["Language", "语言"],
  anyLanguage: ["Any", "不限"],
  sets: ["Sets (none chosen: Han, Latin, digits, signs)", "字集（不选则为汉字、字母、数字和符号）"],
  gb1: ["Common", "一级汉字"],
  gb2: ["Less common", "二级汉字"],
  big5: ["Big5", "Big5 常用字"],
  tradgb1: ["Traditional", "一级繁体"],
  tgh: ["Standard", "通用规范"],
  "big5-full": ["All Big5", "Big5 全部"],
  hkscs: ["Hong Kong", "香港增补"],
  cjk: ["All Han", "全部汉字"],
  radicals: ["Radicals", "部首"],
  marks: ["Marks", "标记"],
  kana: ["Kana", "假名"],
  zhuyin: ["Zhuyin", "注音"],
  letters: ["Letters", "字母"],
  digits: ["Digits", "数字"],
  symbols: ["Symbols", "符号"],
  pinyin: ["Pinyin", "拼音"],
  words: ["{} words", "{} 词"],
  lexicon: ["Lexicon (takes the place of the sets)", "自定义词表（取代字集）"],
  lexiconHint: ["One entry a line", "每行一条"],
  anyAngle: ["Read at any angle", "识别任意角度"],
  useContext: ["Use frequency and context", "使用字频和上下文"],
  offerUnfinished: ["Offer unfinished characters", "提示未写完的字"],
  enterAfterPause: ["Enter text after a pause", "停笔后自动上屏"],
  model: ["Model", "模型"],
  yourHand: ["Your handwriting", "你的笔迹"],
  learn: ["Learn from my picks", "根据我的选择学习"],
  storedHelp: [
    "Ink that you teach or collect is stored on this server under your writer id. Review or erase it in Collect.",
    "用于学习或采集的笔迹会以书写者 ID 保存在此服务器上，可在“采集”中查看或删除。",
  ],
  writer: ["Writer id", "书写者 ID"],
  key: ["API key", "API 密钥"],
  badWriter: ["This id is not used: an id has no slash, and is more than dots.", "此 ID 未被采用：ID 不能含斜杠，也不能只是点。"],
  needsKey: [
    "This needs a key. Open the address that the server printed, or enter an API key under “Your handwriting”.",
    "此操作需要密钥。请打开服务器启动时显示的地址，或在“你的笔迹”中填写 API 密钥。",
  ],
  retrying: ["The server has not answered. Trying again…", "服务器暂未响应，正在重试…"],
  unsaved: ["Not saved yet, and kept in this browser: {}.", "尚未保存，已暂存在此浏览器中：{}。"],
  saving: ["Unsaved", "未保存"],
  saveAgain: ["Try again", "重试"],
  discard: ["Discard", "放弃"],
  confirmDiscard: ["Discard the ink that is not saved? This cannot be undone.", "放弃尚未保存的笔迹？此操作无法撤销。"],
  pleaseWrite: ["Please write", "请写"],
  finished: ["All done", "已完成"],
  progress: ["Progress", "进度"],
  skip: ["Skip", "跳过"],
  save: ["Save and next", "保存并继续"],
  prompts: ["Prompts", "采集内容"],
  promptsHelp: [
    "A run of characters, or words parted by spaces, commas or new lines.",
    "连续写出各个字；词语请用空格、逗号或换行分隔。",
  ],
  stored: ["Stored samples: {}", "已保存样本：{}"],
  redo: ["Redo", "重写"],
  remove: ["Delete", "删除"],
  restore: ["Restore", "恢复"],
  more: ["Show more", "显示更多"],
  export: ["Export", "导出"],
  erase: ["Erase all", "全部删除"],
  notErased: ["The server did not confirm that the ink is erased. Please try again.", "服务器未确认删除，请重试。"],
  confirmErase: ["Erase all stored ink of “{}”? This cannot be undone.", "删除“{}”的全部笔迹？此操作无法撤销。"],

  openFile: ["Open…", "打开…"],
  fileInvitation: [
    "Drop, paste or open a photo, a scan, a PDF or a note app's file.",
    "拖入、粘贴或打开照片、扫描件、PDF 或笔记应用的文件。",
  ],
  reading: ["Reading “{}”…", "正在识别“{}”…"],
  notRead: ["“{}” was not read.", "无法识别“{}”。"],
  noAnswer: ["The server did not answer.", "服务器没有响应。"],
  readAgain: ["Read again", "重新识别"],
  confirmLoseEdits: ["Your corrections have not been copied or saved. Drop them?", "你的修改尚未复制或保存，要放弃吗？"],
  noWriting: ["No writing was found here.", "此页没有找到手写内容。"],
  copyText: ["Copy text", "复制文字"],
  savePdf: ["Save searchable PDF", "保存为可搜索的 PDF"],
  makingPdf: ["Making the PDF…", "正在生成 PDF…"],
  picture: ["The page", "页面图像"],
  rows: ["Rows of text", "各行文字"],
  row: ["Row {}", "第 {} 行"],
  unsureRow: ["Row {}, unsure", "第 {} 行，不确定"],
  zoomIn: ["Zoom in", "放大"],
  zoomOut: ["Zoom out", "缩小"],
  zoomFit: ["Fit", "适合"],
  pageBefore: ["Previous page", "上一页"],
  pageAfter: ["Next page", "下一页"],

  exercises: ["What to practise", "练习内容"],
  check: ["Check", "检查"],
  next: ["Next", "下一个"],
  noExercise: ["Nothing listed", "没有内容"],
  right: ["Right", "写对了"],
  wrong: ["Not quite", "还不太对"],
  unclear: ["This is hard to read as {}.", "很难认出这是“{}”。"],
  missing: ["{} is missing.", "漏写了“{}”。"],
  extra: ["{} does not belong.", "多写了“{}”。"],
  different: ["This reads as {}, not {}.", "写成了“{}”，应为“{}”。"],
  "stroke-missing": ["{}: its stroke {} is missing.", "{}：漏写了第 {} 笔。"],
  "stroke-extra": ["{}: your stroke {} is one too many.", "{}：你的第 {} 笔是多余的。"],
  "stroke-order": ["{}: your stroke {} is out of turn.", "{}：你的第 {} 笔笔顺不对。"],
  "stroke-direction": ["{}: your stroke {} runs backwards.", "{}：你的第 {} 笔方向写反了。"],
  "stroke-shape": ["{}: your stroke {} is out of shape.", "{}：你的第 {} 笔形状不对。"],
};

let chinese = (recall("language") ?? navigator.language).startsWith("zh");

export const say = (name, ...values) => WORDS[name][Number(chinese)].replaceAll("{}", () => values.shift() ?? "");

/** One of the server's errors or warnings. */
export const sayMessage = (message) => inWords(message, Number(chinese));

/** A set that a user's own bundle adds keeps its name. */
export function setName(set) {
  const size = set.match(/^words-(\d+)$/)?.[1];
  if (size) return say("words", Number(size).toLocaleString("en"));
  return Object.hasOwn(WORDS, set) ? say(set) : set;
}

/** Fill in the fixed wording, and tell the views to redraw theirs. */
export function translate() {
  for (const node of document.querySelectorAll("html, inkmesh-pad")) node.lang = chinese ? "zh-Hans" : "en";
  for (const node of document.querySelectorAll("[data-text], [data-label], [data-hint]")) {
    const { text, label, hint } = node.dataset;
    if (text) node.textContent = say(text);
    if (label) node.setAttribute("aria-label", say(label));
    if (hint) node.placeholder = say(hint);
  }
  document.dispatchEvent(new Event("translated"));
}

export function switchLanguage() {
  chinese = !chinese;
  remember("language", chinese ? "zh" : "en");
  translate();
}
