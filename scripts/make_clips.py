"""Make the synthetic speech that the simulated radios say.

    pip install piper-tts huggingface_hub soxr
    python scripts/make_clips.py

Piper adds random variation, so each run gives slightly different files.
"""

import argparse
import wave
from pathlib import Path

import numpy as np
import soxr  # type: ignore[import-untyped]
from huggingface_hub import hf_hub_download
from numpy.typing import NDArray
from piper import PiperVoice, SynthesisConfig

Audio = NDArray[np.float32]

RATE = 8000
SPEECH_LEVEL = 0.1  # RMS, as a fraction of full scale
HIGHEST_PEAK = 0.85
QUIET = 0.02  # of the peak
MARGIN = RATE // 25

# The two voices take turns. The simulator plays clips 1 and 2, and 3 and 4, as a
# call and its reply, and clip 5 as an acknowledgement.
VOICES = ("john", "ljspeech")
PHRASES = {
    "fire": (
        "Engine four is on scene.",
        "Ladder two, we are one minute out.",
        "We need water at the rear.",
        "Second line is on its way to you.",
        "Received and standing by.",
    ),
    "ambulance": (
        "Medic three has the patient.",
        "Copy, the hospital is ready.",
        "Any unit free near the station?",
        "Medic seven, we can take that.",
        "Understood, control, on our way.",
    ),
    "police": (
        "Car twelve, collision on the bridge.",
        "Car five, closing the north lane.",
        "Any sign of the blue van?",
        "Negative, the street is clear.",
        "Copy that, control, we are responding.",
    ),
}


def load_voice(name: str) -> PiperVoice:
    model = f"en/en_US/{name}/medium/en_US-{name}-medium.onnx"
    return PiperVoice.load(
        hf_hub_download("rhasspy/piper-voices", model),
        hf_hub_download("rhasspy/piper-voices", f"{model}.json"),
    )


def speak(voice: PiperVoice, text: str) -> Audio:
    chunks = voice.synthesize(text, SynthesisConfig(length_scale=0.95))
    audio = np.concatenate([chunk.audio_float_array for chunk in chunks])
    return np.asarray(soxr.resample(audio, voice.config.sample_rate, RATE), np.float32)


def trim(audio: Audio) -> Audio:
    loud = np.flatnonzero(np.abs(audio) > QUIET * np.abs(audio).max())
    return audio[max(0, loud[0] - MARGIN) : loud[-1] + MARGIN]


def level(audio: Audio) -> Audio:
    rms = float(np.sqrt(np.mean(np.square(audio))))
    peak = float(np.abs(audio).max())
    return audio * np.float32(min(SPEECH_LEVEL / rms, HIGHEST_PEAK / peak))


def write_wav(path: Path, audio: Audio) -> None:
    with wave.open(str(path), "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(RATE)
        file.writeframes(np.round(audio * 32767).astype("<i2").tobytes())


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the simulator's speech clips.")
    clips = Path(__file__).resolve().parent.parent / "swmi" / "clips"
    parser.add_argument("folder", nargs="?", type=Path, default=clips)
    folder: Path = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    voices = [load_voice(name) for name in VOICES]
    for service, phrases in PHRASES.items():
        for index, text in enumerate(phrases):
            audio = level(trim(speak(voices[index % len(voices)], text)))
            path = folder / f"{service}-{index + 1}.wav"
            write_wav(path, audio)
            print(f"{path.name}: {len(audio) / RATE:.1f} s, {text}")


if __name__ == "__main__":
    main()
