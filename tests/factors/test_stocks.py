from factors.convert import stocks


def test_a_download_of_live_animals_is_converted_to_head(tmp_path):
    file = tmp_path / "download.csv"
    file.write_text(
        "Area,Item,Year,Unit,Value\nKenya,Asses,2017,Head,5\nKenya,Mules,2017,Head,2\n"
        "Kenya,Chickens,2017,1000 Head,3\nKenya,Beehives,2017,No,9\nKenya,Goats,2017,Head,\n"
        "China,Chickens,2017,1000 Head,8\n"
    )
    assert stocks.convert(file).to_csv(index=False, lineterminator="\n").splitlines() == [
        "key,herd,flat_since,2017",
        "KEN,chickens,,3000",
        "KEN,mules_asses,,7",
    ]
