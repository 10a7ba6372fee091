// The pad's wording, as [English, simplified Chinese, traditional Chinese].

import { inWords } from "./messages.js";

const WORDS = {
  pad: ["Handwriting pad", "手写板", "手寫板"],
  paper: [
    "Writing area. Enter takes the first candidate and a digit any other. Backspace undoes a stroke, Escape clears.",
    "书写区。回车键选第一个候选，数字键选其他候选。退格键撤销一笔，Esc 键清除。",
    "書寫區。Enter 鍵選第一個候選，數字鍵選其他候選。退格鍵復原一筆，Esc 鍵清除。",
  ],
  plainPaper: [
    "Writing area. Backspace undoes a stroke, Escape clears.",
    "书写区。退格键撤销一笔，Esc 键清除。",
    "書寫區。退格鍵復原一筆，Esc 鍵清除。",
  ],
  invitation: ["Write here", "在这里书写", "在這裡書寫"],
  candidates: ["Candidates", "候选", "候選"],
  next: ["Next", "联想", "聯想"],
  waiting: ["Candidates appear here", "候选字会出现在这里", "候選字會出現在這裡"],
  nothing: ["Nothing was recognised.", "没有识别出文字。", "沒有辨識出文字。"],
  undo: ["Undo", "撤销", "復原"],
  clear: ["Clear", "清除", "清除"],
  space: ["Space", "空格", "空格"],
  backspace: ["Backspace", "退格", "退格"],
  newline: ["New line", "换行", "換行"],
  enter: ["Enter", "确定", "確定"],
  spokenCandidates: ["Candidates: {}", "候选：{}", "候選：{}"],
  spokenNext: ["Next: {}", "联想：{}", "聯想：{}"],
  entered: ["Entered {}.", "已输入{}。", "已輸入{}。"],
  takenBack: ["Took back {}.", "已撤销{}。", "已復原{}。"],
  angle: ["Angle {}°", "角度 {}°", "角度 {}°"],
  characters: ["Characters of the first candidate", "第一个候选的各个字", "第一個候選的各個字"],
  tapToMend: ["Tap one to change it", "点一个字可以修改", "點一個字可以修改"],
  unsure: ["{}, unsure", "{}，不确定", "{}，不確定"],
  alternatives: ["In place of {}", "替换“{}”", "替換「{}」"],
  noAlternatives: ["No other reading", "没有其他候选", "沒有其他候選"],
  warning: ["{}", "{}", "{}"],
  retrying: [
    "No answer yet. Your ink is kept. Trying again…",
    "服务器暂未响应，笔迹已保留，正在重试…",
    "伺服器暫未回應，筆跡已保留，正在重試…",
  ],
  needsKey: ["The server needs a valid API key.", "服务器需要有效的 API 密钥。", "伺服器需要有效的 API 金鑰。"],
  refused: ["The server refused: {}", "服务器拒绝了请求：{}", "伺服器拒絕了請求：{}"],
  notTaken: ["The field did not take this text.", "输入框没有接受这些文字。", "輸入欄沒有接受這些文字。"],
  noField: ["Choose a field for this text.", "请先选择输入框。", "請先選擇輸入欄。"],
  notImage: ["“{}” is not an image that can be read.", "“{}”不是可以识别的图片。", "「{}」不是可以辨識的圖片。"],
  badImage: ["The image was not read: {}", "无法识别这张图片：{}", "無法辨識這張圖片：{}"],
  noPreview: ["This browser cannot show the image.", "浏览器无法显示这张图片。", "瀏覽器無法顯示這張圖片。"],
};

function columnOf(language) {
  if (/^(yue|zh[-_](hant|tw|hk|mo))/i.test(language)) return 2;
  return /^zh/i.test(language) ? 1 : 0;
}

/** A function that gives a word, by its name, in a language. Its value is a text, or a list of the server's messages. */
export function speaker(language) {
  const column = columnOf(language);
  const filling = (value) => (Array.isArray(value) ? value.map((one) => inWords(one, column)).join(" ") : value);
  return (name, value = "") => WORDS[name][column].replace("{}", () => filling(value));
}
