// The server's errors and warnings in Chinese, by their codes, as [simplified, traditional].

const MESSAGES = {
  unreadable: ["文件或请求已损坏，无法读取。", "檔案或請求已損壞，無法讀取。"],
  "key-needed": ["需要密钥。", "需要金鑰。"],
  "key-unknown": ["密钥无效。", "金鑰無效。"],
  "token-expired": ["令牌已过期。", "權杖已過期。"],
  "secret-key-in-page": ["网页不能使用私密密钥，请改用页面密钥或令牌。", "網頁不能使用私密金鑰，請改用頁面金鑰或權杖。"],
  "writer-forbidden": ["此密钥不能使用该书写者的笔迹。", "此金鑰不能使用該書寫者的筆跡。"],
  "origin-forbidden": ["服务器不接受此网站的请求。", "伺服器不接受此網站的請求。"],
  "no-such-route": ["服务器地址有误。", "伺服器位址有誤。"],
  "no-such-model": ["没有这个模型。", "沒有這個模型。"],
  "no-such-writer": ["没有这位书写者。", "沒有這位書寫者。"],
  "no-such-sample": ["没有这个样本。", "沒有這個樣本。"],
  "too-large": ["内容超出了服务器的限制。", "內容超出了伺服器的限制。"],
  "reply-too-large": ["识别结果太大，请分成几份。", "辨識結果太大，請分成幾份。"],
  "storage-full": ["笔迹的存储空间已满。", "筆跡的儲存空間已滿。"],
  "unsupported-format": ["不支持这种文件格式。", "不支援這種檔案格式。"],
  invalid: ["设置或内容有误。", "設定或內容有誤。"],
  fault: ["服务器出错。", "伺服器發生錯誤。"],
  overloaded: ["服务器繁忙。", "伺服器忙碌中。"],
  deadline: ["识别超时，请减少内容后重试。", "辨識逾時，請減少內容後重試。"],
  "storage-down": ["笔迹数据库暂时不可用。", "筆跡資料庫暫時無法使用。"],
  "all-scratched-out": ["笔迹已全部涂掉。", "筆跡已全部塗掉。"],
  "y-axis-mirrored": ["笔迹似乎上下颠倒，已翻转后识别。", "筆跡似乎上下顛倒，已翻轉後辨識。"],
  "lexicon-no-match": ["词表中没有与笔迹相符的词。", "詞表中沒有與筆跡相符的詞。"],
  "lexicon-entries-left-out": ["词表中有些词含有模型不认识的字，已略去。", "詞表中有些詞含有模型不認識的字，已略去。"],
  "small-print-skipped": ["手写内容旁的小字未识别。", "手寫內容旁的小字未辨識。"],
  "first-page-only": ["只识别了第一页。", "只辨識了第一頁。"],
  "partial-ignored": ["无法提示未写完的字。", "無法提示未寫完的字。"],
  "writer-unavailable": ["暂时无法使用已学习的笔迹。", "暫時無法使用已學習的筆跡。"],
  "hints-left-out": ["有些提示词含有模型不认识的字，已略去。", "有些提示詞含有模型不認識的字，已略去。"],
  "pattern-no-match": ["笔迹不符合所需的格式。", "筆跡不符合所需的格式。"],
  "no-standard-form": ["有的字没有标准笔画数据，只核对了文字。", "有的字沒有標準筆畫資料，只核對了文字。"],
};

/** A reply's warnings, as {code, message}. */
export const warningsOf = ({ warnings = [], warning_codes: codes = [] }) =>
  warnings.map((message, index) => ({ code: codes[index], message }));

/** A failure or a warning in a column of the wording. English, column 0, is the server's own, as is an unknown code. */
export function inWords({ code, field, message, status }, column) {
  if (!column || !Object.hasOwn(MESSAGES, code)) return message || String(status);
  const text = MESSAGES[code][column - 1];
  return field && ["invalid", "too-large"].includes(code) ? text.replace(/。$/, () => `（${field}）。`) : text;
}
