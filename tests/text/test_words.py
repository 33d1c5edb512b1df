from hwrkit.lm.word_model import WordModel
from hwrkit.text.words import letter_runs, split_words, word_spans


def test_spans_and_words_agree():
    text = " it's\u00a0a  b-c, "
    assert [text[start:end] for start, end in word_spans(text)] == split_words(text)
    assert split_words(text) == ["it's", "a", "b-c,"]


def test_a_run_of_letters_keeps_its_marks():
    assert letter_runs("isn't हिन्दी, a_b2c") == ["isn", "t", "हिन्दी", "a", "b", "c"]
    assert letter_runs("b2c 10", with_digits=True) == ["b2c", "10"]


def test_marks_end_a_word_only_for_a_word_model_that_has_none():
    alphabet = ["ह", "ि", "1", " "]
    with_marks = WordModel.estimate(["हि हि"], 1, 100)
    assert with_marks.letters_of(alphabet).tolist() == [ord("ह"), ord("ि"), -1, -1]
    older = WordModel.estimate(["ह ह"], 1, 100)
    assert older.letters_of(alphabet).tolist() == [ord("ह"), -1, -1, -1]
