"""Seat a small open language model against Patient AWESOME and tit for tat.

    pip install ".[pandas]" torch transformers && python policies/language_model.py

It runs on a CPU. The first run downloads the model from Hugging Face, which takes 0.7 GB. If you
stop it, the same command goes on from the round that it reached.
"""

import functools
import sys

import awesome_marl as am

MODEL = "HuggingFaceTB/SmolLM2-360M-Instruct"
# A model this small seldom keeps to a format, so its reply is begun for it.
OPENING = "My action for this round is:"


@functools.cache
def generator():
    from transformers import pipeline
    from transformers.utils import logging

    logging.set_verbosity_error()
    logging.disable_progress_bar()
    return pipeline("text-generation", MODEL, device="cpu", dtype="float32")


def ask(prompt):
    chat = [{"role": "user", "content": prompt}, {"role": "assistant", "content": OPENING}]
    (answer,) = generator()(chat, max_new_tokens=4, do_sample=True, temperature=0.7)
    return answer["generated_text"][-1]["content"]


model = am.from_text(ask, memory=5, tries=8, pause=0)

if __name__ == "__main__":
    result = am.tournament(
        "prisoners_dilemma",
        {"SmolLM2": f"{__file__}:model"},  # By its file, so that each worker loads it once.
        opponents=["patient_awesome", "tit_for_tat"],
        seeds=2,
        rounds=20,
        trace=True,
        out="runs/language_model",
    )
    if result.failed:
        sys.exit(f"{result.failed} matches failed. See runs/language_model/report.html for why.")
    rounds, calls = result.to_pandas("traces"), result.to_pandas("calls")
    print(f"{result.played} matches played, with {len(calls)} calls")
    rounds["cooperation"] = rounds["action"] == 0
    print(rounds.groupby(["policy", "opponents"])[["reward", "cooperation"]].mean().round(2))
