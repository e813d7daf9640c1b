// Reads an asset's QR label, from the camera or a photo, and opens that asset inside the application.
import decodeQR from "./vendor/qr-0.7.2/decode.js";

const PAUSE = 120;
const FRAME = { pixels: 1280, timeLimit: 50 };
const PHOTO = { pixels: 2000, timeLimit: 2000 };
const video = document.querySelector("video");
const photoInput = document.querySelector("#label-photo");
const canvas = document.createElement("canvas");
const ownOrigins = [location.origin, new URL(document.querySelector("main").dataset.baseUrl).origin];
let isLeaving = false;

const say = (name) => {
  for (const line of document.querySelectorAll("[data-says]")) line.hidden = line.dataset.says !== name;
};

const textIn = (picture, width, height, { pixels, timeLimit }) => {
  const scale = Math.min(1, pixels / Math.max(width, height));
  canvas.width = Math.round(width * scale);
  canvas.height = Math.round(height * scale);
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.drawImage(picture, 0, 0, canvas.width, canvas.height);
  try {
    return decodeQR(pen.getImageData(0, 0, canvas.width, canvas.height), { timeLimit });
  } catch {
    // The decoder's way of saying that it found no code.
    return null;
  }
};

// Anyone can stick a code on a machine: only the address of one of this installation's assets counts.
const assetPath = (text) => {
  const [, origin, path] = text.match(/^(https?:\/\/[^/]+)(\/assets\/\d+\/)$/) ?? [];
  try {
    return ownOrigins.includes(new URL(origin).origin) ? path : null;
  } catch {
    return null;
  }
};

const stopCamera = () => {
  for (const track of video.srcObject?.getTracks() ?? []) track.stop();
  video.srcObject = null;
};

const follow = (text) => {
  const path = assetPath(text);
  if (!path) return say("foreign");
  isLeaving = true;
  stopCamera();
  // In place of this page, or going back would scan the same label again.
  location.replace(path);
};

const watch = () => {
  if (isLeaving) return;
  const hasFrame = video.readyState >= video.HAVE_CURRENT_DATA && video.videoWidth;
  const text = hasFrame && textIn(video, video.videoWidth, video.videoHeight, FRAME);
  if (text) follow(text);
  setTimeout(watch, PAUSE);
};

const startCamera = async () => {
  try {
    const wanted = { video: { facingMode: "environment", width: { ideal: FRAME.pixels } } };
    const stream = await navigator.mediaDevices.getUserMedia(wanted);
    stopCamera();
    video.srcObject = stream;
    video.hidden = false;
    await video.play();
  } catch (error) {
    // The page was hidden while the camera started.
    if (error.name === "AbortError" && document.hidden) return;
    video.hidden = true;
    say("no-camera");
  }
};

photoInput.addEventListener("change", async () => {
  const [file] = photoInput.files;
  if (!file) return;
  const picture = await createImageBitmap(file).catch(() => null);
  const text = picture && textIn(picture, picture.width, picture.height, PHOTO);
  photoInput.value = "";
  if (text) follow(text);
  else say("unreadable");
});

document.addEventListener("visibilitychange", () => (document.hidden ? stopCamera() : startCamera()));
startCamera();
watch();
