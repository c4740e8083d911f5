// The microphone, as a WAV file, so that the server needs no codec.

const RATE = 16000;

/** Gives a function that stops the recording, and a promise of the file. */
export async function startRecording() {
  if (!navigator.mediaDevices) {
    throw new Error("a browser gives its microphone only to localhost, or over HTTPS");
  }
  const stream = await navigator.mediaDevices.getUserMedia({
    audio: { echoCancellation: false, noiseSuppression: false, autoGainControl: false },
  });
  const recorder = new MediaRecorder(stream, { audioBitsPerSecond: 128000 });
  const recorded = new Promise((resolve) => (recorder.ondataavailable = resolve));
  recorder.start();
  const file = recorded.then(async ({ data }) => {
    stream.getTracks().forEach((track) => track.stop());
    const audio = await new OfflineAudioContext(1, 1, RATE).decodeAudioData(await data.arrayBuffer());
    return wavOf(audio.getChannelData(0));
  });
  return { stop: () => recorder.stop(), file };
}

function wavOf(samples) {
  const pcm = Int16Array.from(samples, (x) => Math.round(Math.max(-1, Math.min(1, x)) * 32767));
  const int = (...values) => new Uint32Array(values);
  const short = (...values) => new Uint16Array(values);
  const format = [short(1, 1), int(RATE, 2 * RATE), short(2, 16)];
  const size = pcm.byteLength;
  return new Blob(["RIFF", int(36 + size), "WAVEfmt ", int(16), ...format, "data", int(size), pcm]);
}
