// The page on which a plan is adjusted by hand.

import { Board, boardData } from "../board.js";
import { byId } from "../../dom.js";
import { Model } from "../model.js";
import { mountDragging, sourceOf } from "./dragging.js";
import { Editor } from "./editor.js";
import { mountLocks } from "./locks.js";
import { MoveDialog } from "./move-dialog.js";
import { Saving } from "./saving.js";
import { mountSummary } from "./summary.js";
import { Tools } from "./tools.js";

const settings = byId("editor").dataset;
const editor = new Editor(new Model(boardData(), { isEditable: true }), settings.run);
const dialog = new MoveDialog(editor, focusOn);
const tools = new Tools(editor, (spot) => dialog.open(spot));
const board = (editor.board = new Board(editor.model, tools));
new Saving(editor, settings);
mountSummary(editor, tools);
mountDragging(editor, board);
mountLocks(editor, board);

/** Moves the keyboard's focus to a stop that has just been moved. */
function focusOn(spot) {
  if (spot?.route !== undefined) board.list.focus(`move-${spot.stop}`);
  else if (spot) (byId("tray").querySelector(`[data-retailer="${spot.retailer}"] .handle`) ?? byId("undo")).focus();
}

async function steer(spot, key) {
  const { draft } = editor;
  if (key === "Delete" || key === "Backspace") {
    const { retailer } = editor.pieceAt(spot);
    editor.takeOut(spot);
    return focusOn({ retailer });
  }
  const step = key === "ArrowUp" || key === "ArrowLeft" ? -1 : 1;
  if (key === "ArrowLeft" || key === "ArrowRight") {
    if (draft[spot.route + step]) focusOn(await editor.moveToRoute(spot, spot.route + step));
  } else if (spot.stop + step in draft[spot.route].stops) {
    focusOn(editor.move(spot, { route: spot.route, position: spot.stop + step }));
  }
}

board.node.addEventListener("click", ({ target }) => target.closest(".handle") && dialog.open(sourceOf(target)));
board.list.node.addEventListener("keydown", (event) => {
  const isPlain = !(event.altKey || event.ctrlKey || event.metaKey);
  if (!isPlain || !event.target.matches(".handle") || !/^(Arrow|Delete$|Backspace$)/.test(event.key)) return;
  event.preventDefault();
  steer(sourceOf(event.target), event.key);
});

byId("undo").addEventListener("click", () => editor.undo());
byId("redo").addEventListener("click", () => editor.redo());
document.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.closest("dialog, input[type=search]")) return;
  // A Thai layout has no Latin letters, so there the physical key decides.
  const letter = /^[a-z]$/i.test(event.key) ? event.key.toLowerCase() : { KeyZ: "z", KeyY: "y" }[event.code];
  if (letter !== "z" && letter !== "y") return;
  event.preventDefault();
  if (letter === "y" || event.shiftKey) editor.redo();
  else editor.undo();
});
for (const button of document.querySelectorAll("[data-close]")) button.addEventListener("click", () => button.closest("dialog").close());
