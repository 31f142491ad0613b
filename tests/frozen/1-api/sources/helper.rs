//! The inner part of composed.wasm, which knows nothing of SMP.

wit_bindgen::generate!({ path: "../helper.wit", world: "provider" });

struct Helper;

impl exports::frozen::helper::sums::Guest for Helper {
    fn totals(mut values: Vec<i64>) -> Vec<i64> {
        for index in 1..values.len() {
            values[index] += values[index - 1];
        }
        values
    }

    fn shout(text: String) -> String {
        text.to_ascii_uppercase()
    }
}

export!(Helper);
